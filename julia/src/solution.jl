# The contract, outward: the tables of pyflex/engine/solution.py, as arrays over their axes.

function solution_tables(
    m::Formulation{Program},
    answer::Answer,
    build_s::Float64,
    solve_s::Float64,
)
    (; budgets) = m.problem
    (; energy_guess, reserve_guess, tier_guess, limit_guess) = m.controls
    (; found, timed_out, objective_usd, bound_usd) = answer
    (; sums) = m.model
    amounts(array) = Float64[found ? evaluate(cell, sums, answer.x) : 0.0 for cell in array]
    prices(market, guess) = market_prices(m, answer, market, guess)
    return (
        outcome = (; found, timed_out, objective_usd, bound_usd, build_s, solve_s),
        schedule = (
            on = amounts(m.on),
            mw = amounts(m.output),
            cost_usd = amounts(m.production_cost),
        ),
        budget_results = (
            price = budget_prices(m, answer, budgets.over_price),
            over_mwh = amounts(m.over_budget),
        ),
        reserve_awards = (mw = amounts(m.any_reserve),),
        flex_awards = (
            up_mw = amounts(m.sell_up),
            down_mw = amounts(m.sell_down),
            offline_mw = amounts(m.sell_offline),
            standby = amounts(m.standby),
        ),
        balance = (
            price = prices(:energy, energy_guess.price),
            lost_load_mw = amounts(m.lost_load),
            surplus_mw = amounts(m.surplus),
        ),
        service_results = (
            price = prices(:reserves, reserve_guess.price),
            short_mw = amounts(m.service_short),
        ),
        tier_results = (
            up_price = prices(:flex_up, tier_guess.up_price),
            down_price = prices(:flex_down, tier_guess.down_price),
        ),
        supply_results = (mw = amounts(m.supply),),
        supply_reserves = (mw = amounts(m.supply_reserve),),
        buyer_results = (spill_mw = amounts(m.spill),),
        hedges = (
            buy_up_mw = amounts(m.buy_up),
            buy_down_mw = amounts(m.buy_down),
            self_up_mw = amounts(m.self_up),
            self_down_mw = amounts(m.self_down),
        ),
        store_results = (
            charge_mw = amounts(m.charge),
            discharge_mw = amounts(m.discharge),
            stored_mwh = amounts(m.stored),
        ),
        store_reserves = (mw = amounts(m.store_reserve),),
        store_flex = (up_mw = amounts(m.store_up), down_mw = amounts(m.store_down)),
        limit_results = (
            price = prices(:limits, limit_guess.price),
            overload_mw = amounts(m.overload),
        ),
        link_results = (mw = amounts(m.transfer),),
        bid_results = (mw = amounts(m.accepted),),
    )
end

"""
Dollars per MW and hour. The dual of `excess == 0` is what one more MW of demand adds to the
objective over the period, beyond the guess, so it is divided by the period's hours.
"""
function market_prices(m::Formulation, answer::Answer, market::Symbol, guess::Array{Float64})
    (; solver_options) = m.controls
    if !(answer.found && solver_options.relax)
        return zero(guess)
    end
    prices = copy(guess)
    for (cell, row) in enumerate(market_rows(m, market))
        row > 0 && (prices[cell] += answer.duals[row] / m.h)
    end
    return prices
end

"Dollars per MWh: what one more MWh of each budget would save."
function budget_prices(m::Formulation, answer::Answer, over_price::Matrix{Float64})
    (; solver_options) = m.controls
    prices = zero(over_price)
    if answer.found && solver_options.relax
        for (cell, row) in enumerate(m.budget_rows)
            if !isnothing(row) && row > 0
                prices[cell] = max(-answer.duals[row], 0.0)
            end
        end
    end
    return prices
end
