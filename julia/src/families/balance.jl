"Supply meets demand, or load is lost or the surplus is paid for."
function add_balance!(m::Formulation)
    (; model, h, G, E, W, B, D, T, output, store_output, supply, buyer_output) = m
    (; lost_load, accepted, surplus) = m
    (; options, periods, bids) = m.problem
    (; solver_options, energy_guess) = m.controls
    @expression(
        model,
        left[t in T],
        periods.demand_mw[t] -
            lost_load[t] -
            sum(store_output[e, t] for e in E) -
            sum(supply[w, t] for w in W) -
            sum(buyer_output[b, t] for b in B) -
            sum(accepted[d, t] for d in D)
    )
    @expression(model, excess_energy[t in T], sum(output[g, t] for g in G) - surplus[t] - left[t])
    clear!(m, :energy, excess_energy, energy_guess.price)
    for t in T
        add_cost!(m, h * options.lost_load_price * lost_load[t])
        add_cost!(m, h * options.surplus_price * surplus[t])
        for d in D
            add_cost!(m, h * bids.price[d, t] * accepted[d, t])
        end
        if !(solver_options.relax || solver_options.priced)
            add_adequacy!(m, t, left[t])
        end
    end
    return nothing
end

"""
The units' capacity covers the demand that is `left` to them, alone and with each upward service,
less all that can meet that service without using this capacity.

These rows are sums of others. HiGHS derives strong cuts from them, but does not find them.
"""
function add_adequacy!(m::Formulation, t::Int, left)
    (; model, G, E, W, S, S_up, S_down, on, service_short) = m
    (; reserve, store_reserve, supply_reserve) = m
    (; units, nesting, reserve_offers) = m.problem
    spare = @expression(
        model,
        sum(units.pmin_mw[g] * on[g, t] + room_above_min(m, g, t) for g in G) - left,
    )
    @constraint(model, spare >= 0)
    for s in S_up
        response(g) = sum(nesting.counts[s, n] * reserve_offers.offline_mw[g, n] for n in S)
        while_off(g) = min(response(g), offline_mw(m.problem, g, t))
        @constraint(
            model,
            spare +
                sum(while_off(g) * (1 - on[g, t]) for g in G) +
                sum(nesting.counts[s, n] * reserve[g, t, n] for g in G, n in S_down) +
                sum(nesting.counts[s, n] * store_reserve[e, t, n] for e in E, n in S) +
                sum(nesting.counts[s, n] * supply_reserve[w, t, n] for w in W, n in S) +
                service_short[s, t] >=
                required_mw(m, s, t),
        )
    end
    return nothing
end
