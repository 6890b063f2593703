"Wind and solar sell no more downward reserve than they are scheduled for."
function add_supplies!(m::Formulation)
    (; model, h, W, T, S, supply, supply_reserve) = m
    (; supplies, services) = m.problem
    for w in W, t in T
        @constraint(model, sum(supply_reserve[w, t, s] for s in S) <= supply[w, t])
        add_cost!(m, h * supplies.price[w, t] * supply[w, t])
        for s in S
            add_cost!(m, h * services.supply_bid[s] * supply_reserve[w, t, s])
        end
    end
    return nothing
end
