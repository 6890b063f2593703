"The markets for reserves: one for each service and period."
function add_reserves!(m::Formulation)
    clear_reserves!(m)
    pay_for_reserves!(m)
    return nothing
end

"Where physical energy counts toward a service, the virtual supply that displaces it must be met too."
function required_mw(m::Formulation, s::Int, t::Int)
    (; model, D, accepted) = m
    (; services, requirements, bids) = m.problem
    virtual = services.counts_energy[s] ? D : Base.OneTo(0)
    share(d) = Float64(bids.virtual[d, t])
    return @expression(
        model,
        requirements.mw[s, t] + sum(share(d) * accepted[d, t] for d in virtual)
    )
end

"The awards that count toward a service, and its shortfall, meet its requirement."
function clear_reserves!(m::Formulation)
    (; model, h, G, E, W, T, S, any_reserve, store_reserve, supply_reserve) = m
    (; service_short, service_spare) = m
    (; nesting, requirements) = m.problem
    (; reserve_guess) = m.controls
    @expression(
        model,
        awarded[s in S, t in T],
        sum(any_reserve[g, t, s] for g in G) +
            sum(store_reserve[e, t, s] for e in E) +
            sum(supply_reserve[w, t, s] for w in W)
    )
    @expression(
        model,
        excess_reserve[s in S, t in T],
        sum(awarded[n, t] for n in S if nesting.counts[s, n]) +
            service_short[s, t] -
            service_spare[s, t] -
            required_mw(m, s, t),
    )
    clear!(m, :reserves, excess_reserve, reserve_guess.price)
    for s in S, t in T
        add_cost!(m, h * requirements.cost[s, t] * awarded[s, t])
    end
    return nothing
end

"A shortfall costs the prices of the steps that it leaves unmet, and a released award its bid."
function pay_for_reserves!(m::Formulation)
    (; h, G, E, T, S, J, any_reserve, store_reserve, step_short) = m
    (; units, stores, services, steps) = m.problem
    for s in S, t in T
        for j in J
            add_cost!(m, h * steps.price[s, t, j] * step_short[s, t, j])
        end
        services.released[s] || continue
        unit_bid = services.upward[s] ? units.bid_up : units.bid_down
        store_bid = services.upward[s] ? stores.bid_up : stores.bid_down
        for g in G
            add_cost!(m, h * unit_bid[g] * any_reserve[g, t, s])
        end
        for e in E
            add_cost!(m, h * store_bid[e] * store_reserve[e, t, s])
        end
    end
    return nothing
end
