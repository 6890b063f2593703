"""
A unit that started within its minimum up time is on, and one that stopped within its minimum down
time is off, unless it has been out since. A status that is given throughout is taken as it is.
"""
function add_minimum_times!(m::Formulation)
    (; model, G, T, on, start, stop) = m
    (; units, commitment) = m.problem
    for g in G
        any(is_free(commitment, g, t) for t in T) || continue
        back_for = 0
        for t in T
            back_for = commitment.out[g, t] ? 0 : back_for + 1
            up_time = last_periods(t, min(units.min_up[g], back_for))
            down_time = last_periods(t, min(units.min_down[g], back_for))
            isempty(up_time) && continue
            @constraint(model, sum(start[g, τ] for τ in up_time) <= on[g, t])
            @constraint(model, sum(stop[g, τ] for τ in down_time) <= 1 - on[g, t])
        end
    end
    return nothing
end
