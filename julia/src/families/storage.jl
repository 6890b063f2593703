"""
Storage's state of charge. It never charges and discharges at once, and it pays for leaving its
plan and for falling below its floor.
"""
function add_storage!(m::Formulation)
    (; model, h, E, T, charge, discharge, stored, store_output) = m
    (; options, stores, store_plans) = m.problem
    whole = !options.relax
    @variable(
        model,
        store_plans.charging_min[e, t] <=
            charging[e in E, t in T] <=
            store_plans.charging_max[e, t],
        integer = whole,
    )
    was_stored = AffExpr[t > 1 ? stored[e, t - 1] : stores.initial_mwh[e] for e in E, t in T]
    for e in E, t in T
        power = stores.power_mw[e]
        gain = stores.efficiency[e] * charge[e, t] - discharge[e, t]
        @constraint(model, stored[e, t] == was_stored[e, t] + h * gain)
        @constraint(model, charge[e, t] <= power * charging[e, t])
        @constraint(model, discharge[e, t] <= power * (1 - charging[e, t]))

        planned = store_plans.planned_mw[e, t]
        raised = @variable(model, lower_bound = 0, upper_bound = power - planned)
        lowered = @variable(model, lower_bound = 0, upper_bound = power + planned)
        @constraint(model, store_output[e, t] == planned + raised - lowered)
        add_cost!(m, h * store_plans.up_price[e, t] * raised)
        add_cost!(m, -h * store_plans.down_price[e, t] * lowered)

        drained = @variable(model, lower_bound = 0, upper_bound = store_plans.floor_mwh[e, t])
        @constraint(model, stored[e, t] + drained >= store_plans.floor_mwh[e, t])
        add_cost!(m, h * options.drain_price * drained)
    end
    return nothing
end
