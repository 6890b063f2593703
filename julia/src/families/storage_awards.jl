"""
Storage backs its awards with power and with energy.

It can sustain this period's reserves, and the flexibility of the last `award_periods`, for
`award_hours` each: upward from what is stored, and downward into the room that is left.
"""
function add_storage_awards!(m::Formulation)
    (; model, E, T, R, S_up, S_down, stored, store_output, store_reserve, store_up, store_down) = m
    (; options, stores, store_plans) = m.problem
    for e in E, t in T
        held_up = @expression(model, sum(store_reserve[e, t, s] for s in S_up))
        held_down = @expression(model, sum(store_reserve[e, t, s] for s in S_down))
        power = stores.power_mw[e] - store_plans.derate_mw[e, t]
        @constraint(
            model,
            held_up + sum(store_up[e, t, r] for r in R) <= power - store_output[e, t],
        )
        @constraint(
            model,
            held_down + sum(store_down[e, t, r] for r in R) <= power + store_output[e, t],
        )

        lately = last_periods(t, options.award_periods)
        called_up = @expression(model, held_up + sum(store_up[e, τ, r] for τ in lately, r in R))
        called_down = @expression(
            model,
            held_down + sum(store_down[e, τ, r] for τ in lately, r in R)
        )
        room = stores.energy_mwh[e] - stored[e, t]
        @constraint(model, options.award_hours * called_up <= stored[e, t])
        @constraint(model, options.award_hours * stores.efficiency[e] * called_down <= room)
    end
    return nothing
end
