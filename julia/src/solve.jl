const FAMILIES = (
    add_commitment!,
    add_minimum_times!,
    add_startups!,
    add_offers!,
    add_capacity!,
    add_ramping!,
    add_offline!,
    add_supplies!,
    add_buyers!,
    add_storage!,
    add_storage_awards!,
    add_reserves!,
    add_flexibility!,
    add_balance!,
)

"The tables of the problem's solution, each as a named tuple of columns."
function solve(problem::Problem)
    began = time()
    m = formulate(problem)
    built = time()
    optimize!(m.model)
    return solution_tables(m, built - began, time() - built)
end

"The whole problem as a JuMP model, ready to be optimised."
function formulate(problem::Problem)
    (; options, units, supplies, buyers, stores) = problem
    if !(iszero(units.bus) && iszero(supplies.bus) && iszero(buyers.bus) && iszero(stores.bus))
        error("the model has no network: every bus must be 0")
    end
    model = highs_model(options)
    m = add_variables!(model, problem)
    for add_family! in FAMILIES
        add_family!(m)
    end
    @objective(model, Min, m.total_cost)
    uncross_bounds!(model)
    if options.has_guess && !options.relax
        start_from_guess!(m)
    end
    return m
end

function highs_model(options::Options)
    model = Model(HiGHS.Optimizer; add_bridges = false)
    set_string_names_on_creation(model, false)
    set_silent(model)
    set_time_limit_sec(model, options.time_limit_s)
    set_attribute(model, "threads", 1)
    set_attribute(model, "mip_rel_gap", options.gap_share)
    set_attribute(model, "mip_abs_gap", max(options.gap_usd, 1.0e-6))
    if options.root_only
        set_attribute(model, "mip_max_nodes", 1)
        set_attribute(model, "mip_allow_restart", false)
    end
    # The state that an earlier solution left may overstep a fixed unit's limit by this much.
    set_attribute(model, "primal_feasibility_tolerance", 1.0e-6)
    return model
end

"Where a variable's bounds cross, as rounding in the data can make them, the lower one holds."
function uncross_bounds!(model::Model)
    for x in all_variables(model)
        if upper_bound(x) < lower_bound(x)
            set_upper_bound(x, lower_bound(x))
        end
    end
    return nothing
end

"HiGHS completes the guessed binaries to a first solution."
function start_from_guess!(m::Formulation)
    (; G, T, R, on, standby) = m
    (; commitment, flex_offers) = m.problem
    for g in G, t in T
        set_start_value(on[g, t], Float64(commitment.on_guess[g, t]))
        for r in R
            set_start_value(standby[g, t, r], Float64(flex_offers.standby_guess[g, t, r]))
        end
    end
    return nothing
end
