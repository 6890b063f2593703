"""
A start pays the first category's cost. It also pays the step up to each colder category, unless
the unit stopped too recently for that one.
"""
function add_startups!(m::Formulation)
    (; model, G, T, C, start, stop) = m
    (; units, commitment, startups) = m.problem
    for g in G, t in T
        share = commitment.start_share[g, t]
        add_production_cost!(m, g, t, share * startups.usd[g, 1] * start[g, t])
        for c in 2:length(C)
            step_usd = share * (startups.usd[g, c] - startups.usd[g, c - 1])
            periods_off = startups.periods_off[g, c]
            if step_usd > 0 && longest_off(units, g, t) >= periods_off - 1.0e-9
                colder = @variable(model, lower_bound = 0, upper_bound = 1)
                recently = last_periods(t - 1, periods_off - 1)
                @constraint(model, colder >= start[g, t] - sum(stop[g, τ] for τ in recently))
                add_production_cost!(m, g, t, step_usd * colder)
            end
        end
    end
    return nothing
end

"The most periods for which the unit can have been off when period `t` begins."
function longest_off(units::Units, g::Int, t::Int)
    if !units.status_known[g]
        return Inf
    end
    before = units.initial_on[g] ? 0.0 : units.initial_periods_off[g]
    return before + t - 1
end
