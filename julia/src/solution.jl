# The contract, outward: the tables of pyflex/engine/solution.py.

function solution_tables(m::Formulation, build_s::Float64, solve_s::Float64)
    (; periods, requirements, tiers) = m.problem
    (; found, timed_out, objective_usd, bound_usd) = read_outcome(m.model)
    amounts(array) = found ? Float64[solved(x) for x in array] : zeros(size(array))
    prices(market, guess) = found ? market_prices(m, market, guess) : zeros(size(guess))
    return (
        outcome = (
            found = [found],
            timed_out = [timed_out],
            objective_usd = [objective_usd],
            bound_usd = [bound_usd],
            build_s = [build_s],
            solve_s = [solve_s],
        ),
        schedule = grid(
            (:unit, :period);
            on = amounts(m.on),
            mw = amounts(m.output),
            cost_usd = amounts(m.production_cost),
        ),
        reserve_awards = grid((:unit, :period, :service); mw = amounts(m.any_reserve)),
        flex_awards = grid(
            (:unit, :period, :tier);
            up_mw = amounts(m.sell_up),
            down_mw = amounts(m.sell_down),
            offline_mw = amounts(m.sell_offline),
            standby = amounts(m.standby),
        ),
        balance = grid(
            (:period,);
            price = prices(:energy, periods.price_guess),
            lost_load_mw = amounts(m.lost_load),
            surplus_mw = amounts(m.surplus),
        ),
        service_results = grid(
            (:service, :period);
            price = prices(:reserves, requirements.price_guess),
            short_mw = amounts(m.service_short),
        ),
        tier_results = grid(
            (:period, :tier);
            up_price = prices(:flex_up, tiers.up_guess),
            down_price = prices(:flex_down, tiers.down_guess),
        ),
        step_results = grid((:period, :step); short_mw = amounts(m.step_short)),
        supply_results = grid(
            (:supply, :period);
            mw = amounts(m.supply),
            down_mw = amounts(m.supply_down),
        ),
        buyer_results = grid((:buyer, :period); spill_mw = amounts(m.spill)),
        hedges = grid(
            (:buyer, :period, :tier);
            buy_up_mw = amounts(m.buy_up),
            buy_down_mw = amounts(m.buy_down),
            self_up_mw = amounts(m.self_up),
            self_down_mw = amounts(m.self_down),
        ),
        store_results = grid(
            (:store, :period);
            charge_mw = amounts(m.charge),
            discharge_mw = amounts(m.discharge),
            stored_mwh = amounts(m.stored),
        ),
        store_reserves = grid((:store, :period, :service); mw = amounts(m.store_reserve)),
        store_flex = grid(
            (:store, :period, :tier);
            up_mw = amounts(m.store_up),
            down_mw = amounts(m.store_down),
        ),
    )
end

"An LP counts only at its optimum. A MILP also counts with the best schedule at a limit."
function read_outcome(model::Model)
    status = termination_status(model)
    timed_out = status == MOI.TIME_LIMIT
    if num_constraints(model, VariableRef, MOI.Integer) == 0
        found = status == MOI.OPTIMAL
        objective_usd = found ? objective_value(model)::Float64 : Inf
        bound_usd = found ? objective_usd : -Inf
    else
        found = primal_status(model) == MOI.FEASIBLE_POINT
        objective_usd = found ? objective_value(model)::Float64 : Inf
        bound_usd = found || timed_out ? objective_bound(model)::Float64 : -Inf
    end
    return (; found, timed_out, objective_usd, bound_usd)
end

"The value in the solution, without the solver's tolerance beyond a variable's bounds."
solved(x::VariableRef)::Float64 = clamp(value(x), lower_bound(x), upper_bound(x))
solved(expression::AffExpr)::Float64 = value(solved, expression)

"""
Dollars per MW and hour. The dual of `excess == 0` is what one more MW of demand adds to the
objective over the period, so it is divided by the period's hours.
"""
function market_prices(m::Formulation, market::Symbol, guess::Array{Float64})
    (; options) = m.problem
    if !options.relax || isempty(guess)
        return zeros(size(guess))
    elseif options.priced
        return guess
    end
    return reshape(Float64[dual(row) / m.h for row in m.markets[market]], size(guess))
end
