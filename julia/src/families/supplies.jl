"Wind and solar sell no more downward flexibility than they are scheduled for."
function add_supplies!(m::Formulation)
    (; model, h, W, T, supply, supply_down) = m
    (; supplies) = m.problem
    for w in W, t in T
        @constraint(model, supply_down[w, t] <= supply[w, t])
        add_cost!(m, h * supplies.price[w, t] * supply[w, t])
        add_cost!(m, h * supplies.down_price[w, t] * supply_down[w, t])
    end
    return nothing
end
