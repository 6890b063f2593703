"The awards that count toward a service, and its shortfall, meet its requirement."
function add_reserves!(m::Formulation)
    (; model, h, G, E, T, S, any_reserve, store_reserve, service_short, service_spare) = m
    (; services, nesting, requirements) = m.problem
    @expression(
        model,
        awarded[s in S, t in T],
        sum(any_reserve[g, t, s] for g in G) + sum(store_reserve[e, t, s] for e in E)
    )
    @expression(
        model,
        excess_reserve[s in S, t in T],
        sum(awarded[n, t] for n in S if nesting.counts[s, n]) +
            service_short[s, t] -
            service_spare[s, t] -
            requirements.mw[s, t],
    )
    clear!(m, :reserves, excess_reserve, requirements.price_guess)
    for s in S, t in T
        add_cost!(m, h * services.scarcity_price[s] * service_short[s, t])
    end
    return nothing
end
