# Answers are worked by hand or published. `python -m pyflex task=doctor engine=jump` has many more.

import Arrow
using Test: @test, @test_throws, @testset

# The Python tests run this file in a process that has already loaded the package.
if !isdefined(@__MODULE__, :PyFlex)
    import PyFlex
end

include("problems.jl")

near(found, expected) = isapprox(collect(found), expected; atol = 1.0e-3)

@testset "PyFlex" begin
    @testset "a table counts from 0, with the last axis fastest" begin
        table = PyFlex.grid((:unit, :period); mw = [1.0 2.0 3.0; 4.0 5.0 6.0])
        @test table.unit == [0, 0, 0, 1, 1, 1]
        @test table.period == [0, 1, 2, 0, 1, 2]
        @test table.mw == [1, 2, 3, 4, 5, 6]
    end

    @testset "merit order, priced per MWh in quarter hours" begin
        solution = solve_small(
            [50, 120, 200],
            [100, 50],
            [20, 50];
            options = (period_hours = 0.25,),
        )
        @test near(solution.outcome.objective_usd, [(250 * 20 + 70 * 50 + 50 * 1000) / 4])
        @test near(solution.schedule.mw, [50, 100, 100, 0, 20, 50])
        @test near(solution.balance.price, [20, 50, 1000])
        @test isempty(solution.store_results.stored_mwh)
    end

    @testset "a peaker stays on for its minimum up time" begin
        solution = solve_small(
            [130, 80, 80],
            [100, 50],
            [20, 30];
            options = (relax = false,),
            units = (pmin_mw = [0, 10], min_up = 2, status_known = [false, true]),
            commitment = (on_min = [true, false], pmin_usd_per_h = [0, 400]),
            offers = (mw = [100, 40],),
            startups = (usd = 500,),
        )
        @test near(solution.outcome.objective_usd, [500 + 3000 + 1800 + 1600])
        @test near(solution.outcome.bound_usd, [500 + 3000 + 1800 + 1600])
        @test near(solution.schedule.on, [1, 1, 1, 1, 1, 0])
    end

    @testset "FO's five-unit example, fleet 1 (doi:10.1109/TEMPR.2025.3529689)" begin
        pmax, price = [50, 10, 10, 10, 10], [20, 35, 50, 60, 70]
        solution = solve_small(
            [200],
            pmax,
            price;
            sizes = (buyer = 1, tier = 4),
            options = (volume_penalty = 0.01, self_up_price = 2000),
            units = (strike_up = price, strike_down = price),
            tiers = (up_probability = [0.2 0.4 0.6 0.8], down_probability = [0.8 0.6 0.4 0.2]),
            flex_offers = (up = true, down = true),
            buyers = (lowest_mw = 131,),
            widths = (mw = reshape([10, 14, 10, 7], 1, 1, 4),),
        )
        @test near(solution.outcome.objective_usd, [1055 + 0.01 * 65])
        @test near(solution.schedule.mw, [45, 0, 0, 0, 0])
        @test isapprox(only(solution.balance.price), 29; atol = 0.1)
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
        @test near(ending_at(5).store_results.stored_mwh, [21, 5])
        @test !only(ending_at(40).outcome.found)
    end

    @testset "another contract, or a network, is refused" begin
        @test_throws "contract version 2" solve_small([50], [100], [20]; options = (version = 2,))
        @test_throws "no network" solve_small([50], [100], [20]; units = (bus = 1,))
    end
end
