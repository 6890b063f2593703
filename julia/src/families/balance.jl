"""
Supply meets demand, or load is lost or the surplus is paid for.

An FO buyer injects its lowest level, plus all that it hedges upward, less what it spills.
"""
function add_balance!(m::Formulation)
    (; model, h, G, E, W, B, T, R, output, store_output, supply, buy_up, self_up, spill) = m
    (; lost_load, surplus) = m
    (; options, periods, buyers) = m.problem
    @expression(
        model,
        injection[b in B, t in T],
        buyers.lowest_mw[b, t] + sum(buy_up[b, t, r] + self_up[b, t, r] for r in R) - spill[b, t],
    )
    @expression(
        model,
        generation[t in T],
        sum(output[g, t] for g in G) +
            sum(store_output[e, t] for e in E) +
            sum(supply[w, t] for w in W) +
            sum(injection[b, t] for b in B)
    )
    @expression(
        model,
        excess_energy[t in T],
        generation[t] + lost_load[t] - surplus[t] - periods.demand_mw[t],
    )
    clear!(m, :energy, excess_energy, periods.price_guess)
    for t in T
        add_cost!(m, h * options.lost_load_price * lost_load[t])
        add_cost!(m, h * options.surplus_price * surplus[t])
    end
    return nothing
end
