"""
Start-up cost by time off, by matching starts to stops (Knueven, Ostrowski and Watson).

A start pays for the longest that the unit can have been off. If it is matched to a stop since
then, it gets the difference back.
"""
function add_startups!(m::Formulation)
    (; G, T, start) = m
    (; units, commitment) = m.problem
    for g in G
        for t in T
            coldest = start_usd(m, g, longest_off(units, g, t)) + commitment.start_fuel_usd[g, t]
            add_production_cost!(m, g, t, commitment.start_share[g, t] * coldest * start[g, t])
        end
        match_starts_to_stops!(m, g)
    end
    return nothing
end

"A start in `t` may be matched to one stop in an earlier `τ`, and a stop to one start."
function match_starts_to_stops!(m::Formulation, g::Int)
    (; model, T, start, stop) = m
    (; units, commitment) = m.problem
    X = expression_type(model)
    shortest = is_interrupted(commitment, g) ? 1 : units.min_down[g]
    of_start, of_stop = zeros(X, length(T)), zeros(X, length(T))
    for t in T
        may_start(m.problem, g, t) || continue
        coldest = start_usd(m, g, longest_off(units, g, t))
        for τ in 1:(t - shortest)
            refund = commitment.start_share[g, t] * (coldest - start_usd(m, g, t - τ))
            if refund > 0 && may_stop(m.problem, g, τ)
                matched = @variable(model, lower_bound = 0, upper_bound = 1)
                of_start[t] += matched
                of_stop[τ] += matched
                add_production_cost!(m, g, t, -refund * matched)
            end
        end
    end
    for t in T
        @constraint(model, of_start[t] <= start[g, t])
        @constraint(model, of_stop[t] <= stop[g, t])
    end
    return nothing
end

"The cost of a start after so many periods off: that of the coldest category that is reached."
function start_usd(m::Formulation, g::Int, periods_off::Real)
    (; C) = m
    (; startups) = m.problem
    usd = startups.usd[g, 1]
    for c in C
        if startups.periods_off[g, c] <= periods_off + 1.0e-9
            usd = startups.usd[g, c]
        end
    end
    return usd
end

"The most periods for which the unit can have been off when period `t` begins."
function longest_off(units::Units, g::Int, t::Int)
    if !units.status_known[g]
        return Inf
    end
    before = units.initial_on[g] ? 0.0 : units.initial_periods_off[g]
    return before + t - 1
end
