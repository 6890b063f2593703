"""
A unit that started within its minimum up time is on, and one that stopped within its minimum down
time is off. A status that is given throughout is taken as it is.
"""
function add_minimum_times!(m::Formulation)
    (; model, G, T, on, start, stop) = m
    (; units, commitment) = m.problem
    for g in G
        any(is_free(commitment, g, t) for t in T) || continue
        for t in T
            up_time = last_periods(t, units.min_up[g])
            down_time = last_periods(t, units.min_down[g])
            @constraint(model, sum(start[g, τ] for τ in up_time) <= on[g, t])
            @constraint(model, sum(stop[g, τ] for τ in down_time) <= 1 - on[g, t])
        end
    end
    return nothing
end
