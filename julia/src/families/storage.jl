"""
Storage's state of charge. It never charges and discharges at once, and it pays for leaving its
plan and for straying from the energy and the room that it should keep.
"""
function add_storage!(m::Formulation)
    (; model, h, E, T, charge, discharge, stored, store_output) = m
    (; options, stores, store_plans) = m.problem
    (; solver_options) = m.controls
    whole = !solver_options.relax
    @variable(
        model,
        store_plans.charging_min[e, t] <=
            charging[e in E, t in T] <=
            store_plans.charging_max[e, t],
        integer = whole,
    )
    room(e, t, sign) = max(stores.power_mw[e] - sign * store_plans.planned_mw[e, t], 0.0)
    @variable(model, 0 <= raised[e in E, t in T] <= room(e, t, 1))
    @variable(model, 0 <= lowered[e in E, t in T] <= room(e, t, -1))
    farthest(e, t) = max(store_plans.floor_mwh[e, t], store_plans.room_mwh[e, t])
    @variable(model, 0 <= strayed[e in E, t in T] <= farthest(e, t))
    X = expression_type(model)
    was_stored = X[t > 1 ? stored[e, t - 1] : stores.initial_mwh[e] for e in E, t in T]
    for e in E, t in T
        power = stores.power_mw[e]
        gain = stores.efficiency[e] * charge[e, t] - discharge[e, t]
        @constraint(model, stored[e, t] == was_stored[e, t] + h * gain)
        @constraint(model, charge[e, t] <= power * charging[e, t])
        @constraint(model, discharge[e, t] <= power * (1 - charging[e, t]))

        planned = store_plans.planned_mw[e, t]
        @constraint(model, store_output[e, t] == planned + raised[e, t] - lowered[e, t])
        add_cost!(m, h * store_plans.up_price[e, t] * raised[e, t])
        add_cost!(m, -h * store_plans.down_price[e, t] * lowered[e, t])

        ceiling = stores.energy_mwh[e] - store_plans.room_mwh[e, t]
        @constraint(model, stored[e, t] + strayed[e, t] >= store_plans.floor_mwh[e, t])
        @constraint(model, stored[e, t] - strayed[e, t] <= ceiling)
        add_cost!(m, h * options.drain_price * strayed[e, t])
    end
    return nothing
end
