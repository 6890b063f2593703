# Answers are worked by hand or published. `tests/engine/by_hand` has many more.

import HiGHS
import JuMP
import PyFlex
using Test: @test, @test_throws, @testset

include("problems.jl")

near(found, expected) = isapprox(vec(found), vec(expected); atol = 1.0e-3)

@testset "PyFlex" begin
    @testset "a message keeps each array's shape, even an empty one's" begin
        message = PyFlex.Message(
            "a" => [1.0 2.0 3.0; 4.0 5.0 6.0],
            "b" => zeros(0, 4),
            "c" => fill(7.0),
        )
        @test PyFlex.read_message(PyFlex.write_message(message)) == message
    end

    @testset "a program leaves out what is fixed, and rows that cannot bind" begin
        program = PyFlex.Program()
        JuMP.@variable(program, 2 <= x[i in 1:3] <= [5, 2, 4][i])
        JuMP.@constraint(program, sum(x) <= 11)
        JuMP.@constraint(program, 3 * x[1] - x[2] + x[3] - x[1] - x[3] <= 6)
        @test program.upper == [5, 4]
        @test (program.entry_columns, program.entries, program.row_upper) == ([1], [2], [8])
        @test !program.infeasible
        JuMP.@constraint(program, x[2] >= 3)
        @test program.infeasible
    end

    @testset "merit order, priced per MWh in quarter hours" begin
        solution = solve_small(
            [50, 120, 200],
            [100, 50],
            [20, 50];
            options = (period_hours = 0.25,),
        )
        @test near(solution["outcome.objective_usd"], [(250 * 20 + 70 * 50 + 50 * 1000) / 4])
        @test near(solution["schedule.mw"], [50 100 100; 0 20 50])
        @test near(solution["balance.price"], [20, 50, 1000])
        @test isempty(solution["store_results.stored_mwh"])
    end

    @testset "a peaker stays on for its minimum up time" begin
        solution = solve_small(
            [130, 80, 80],
            [100, 50],
            [20, 30];
            solver_options = (relax = false,),
            units = (pmin_mw = [0, 10], min_up = 2, status_known = [false, true]),
            commitment = (on_min = [true, false], pmin_usd_per_h = [0, 400]),
            offers = (mw = [100, 40],),
            startups = (usd = 500,),
        )
        @test near(solution["outcome.objective_usd"], [500 + 3000 + 1800 + 1600])
        @test near(solution["outcome.bound_usd"], [500 + 3000 + 1800 + 1600])
        @test near(solution["schedule.on"], [1 1 1; 1 1 0])
    end

    @testset "FO's five-unit example, fleet 1 (doi:10.1109/TEMPR.2025.3529689)" begin
        pmax, price = [50, 10, 10, 10, 10], [20, 35, 50, 60, 70]
        request = small(
            [200],
            pmax,
            price;
            sizes = (buyer = 1, tier = 4),
            options = (volume_penalty = 0.01, self_up_price = 2000),
            commitment = (strike_up = price, strike_down = price),
            tiers = (up_probability = [0.2 0.4 0.6 0.8], down_probability = [0.8 0.6 0.4 0.2]),
            flex_offers = (up = true, down = true),
            buyers = (lowest_mw = 131,),
            widths = (mw = reshape([10, 14, 10, 7], 1, 1, 4),),
        )
        solution = PyFlex.round_trip(request)
        @test near(solution["outcome.objective_usd"], [1055 + 0.01 * 65])
        @test near(solution["schedule.mw"], [45, 0, 0, 0, 0])
        @test isapprox(only(solution["balance.price"]), 29; atol = 0.1)

        model = JuMP.Model(HiGHS.Optimizer) # the formulation needs nothing but JuMP
        JuMP.set_silent(model)
        problem = PyFlex.read_tables(PyFlex.Problem, request)
        PyFlex.formulate(model, problem, PyFlex.read_tables(PyFlex.Controls, request))
        JuMP.optimize!(model)
        @test JuMP.objective_value(model) ≈ 1055 + 0.01 * 65
    end

    @testset "storage moves energy at a loss, and cannot end beyond its reach" begin
        store = (power_mw = 20, energy_mwh = 100, efficiency = 0.8, initial_mwh = 5)
        ending_at(final_mwh) = solve_small(
            [60, 130],
            [100, 100],
            [20, 50];
            sizes = (store = 1,),
            stores = merge(store, (final_mwh = final_mwh,)),
            store_plans = (charging_max = true,),
        )
        @test near(ending_at(5)["store_results.stored_mwh"], [21, 5])
        @test iszero(ending_at(40)["outcome.found"])
    end

    @testset "a kept LP is solved again within narrower bounds, until it is released" begin
        request = small([80], [100, 100], [20, 50]; commitment = (on_min = false,))
        again(changes...) = PyFlex.round_trip(merge(request, PyFlex.Message(changes...)))
        @test near(again("request.keep_as" => [-7.0])["outcome.objective_usd"], [80 * 20])
        second = reshape([0.0, 1.0], 2, 1)
        narrower = again(
            "request.earlier" => [-7.0],
            "request.on_min" => second,
            "request.on_max" => second,
        )
        @test near(narrower["outcome.objective_usd"], [80 * 50])
        again("request.release" => [-7.0])
        @test !haskey(PyFlex.SESSIONS, -7)
    end

    @testset "another contract is refused" begin
        @test_throws "contract version 0" solve_small(
            [50],
            [100],
            [20];
            solver_options = (version = 0,),
        )
    end
end
