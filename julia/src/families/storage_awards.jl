"""
Storage backs its awards with power and with energy: upward from what is stored, and downward into
the room that is left.
"""
function add_storage_awards!(m::Formulation)
    (; model, E, T, R, S_up, S_down, stored, store_output, store_reserve, store_up, store_down) = m
    (; stores, store_plans) = m.problem
    for e in E, t in T
        power = stores.power_mw[e] - store_plans.derate_mw[e, t]
        @constraint(
            model,
            sum(store_reserve[e, t, s] for s in S_up) + sum(store_up[e, t, r] for r in R) <=
                power - store_output[e, t],
        )
        @constraint(
            model,
            sum(store_reserve[e, t, s] for s in S_down) + sum(store_down[e, t, r] for r in R) <=
                power + store_output[e, t],
        )

        room = stores.energy_mwh[e] - stored[e, t]
        @constraint(model, called_mwh(m, store_up, S_up, e, t) <= stored[e, t])
        @constraint(model, stores.efficiency[e] * called_mwh(m, store_down, S_down, e, t) <= room)
    end
    return nothing
end

"""
The energy that one direction's awards may take: each reserve for its backed hours, and for
`award_hours` both the options of this period and the flexibility of the periods just before it.
"""
function called_mwh(m::Formulation, sold, these::Vector{Int}, e::Int, t::Int)
    (; model, R, store_reserve) = m
    (; options, services) = m.problem
    lately = last_periods(t, options.award_periods)
    earlier = last_periods(t - 1, options.award_periods - 1)
    released_hours = options.award_hours .* services.released
    return @expression(
        model,
        sum(services.backed_hours[s] * store_reserve[e, t, s] for s in these) +
            sum(released_hours[s] * store_reserve[e, τ, s] for τ in earlier, s in these) +
            sum(options.award_hours * sold[e, τ, r] for τ in lately, r in R)
    )
end
