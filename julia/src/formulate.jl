const FAMILIES = (
    add_commitment!,
    add_minimum_times!,
    add_startups!,
    add_offers!,
    add_capacity!,
    add_ramping!,
    add_budgets!,
    add_offline!,
    add_supplies!,
    add_buyers!,
    add_storage!,
    add_storage_awards!,
    add_reserves!,
    add_flexibility!,
    add_balance!,
    add_network!,
)

"State the whole problem in an empty JuMP model."
function formulate(model::AbstractModel, problem::Problem, controls::Controls)
    m = add_variables!(model, problem, controls)
    for add_family! in FAMILIES
        add_family!(m)
    end
    @objective(model, Min, sum(cost for cost in m.costs; init = zero(eltype(m.costs))))
    return m
end
