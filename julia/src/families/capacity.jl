"""
Output and upward awards stay below what a derate leaves of Pmax, or below the limit of a start or of
the period before a stop. Output less downward awards stays above Pmin.
"""
function add_capacity!(m::Formulation)
    (; model, G, T, on, start, stops_next, above_min, output) = m
    (; options_up, options_down, reserve_up, reserve_down) = m
    (; units, commitment) = m.problem
    for g in G, t in T
        high = above_min[g, t] + options_up[g, t] + reserve_up[g, t]
        @constraint(model, high <= room_above_min(m, g, t))

        # A unit that can start and stop around one period needs a row for each of the two limits.
        room, start_cut, stop_cut = capacity_cuts(m.problem, g, t)
        if shortest_run(m.problem, g) == 1 && start_cut > 0 && stop_cut > 0
            cuts = stop_cut * stops_next[g, t] + max(start_cut - stop_cut, 0.0) * start[g, t]
            @constraint(model, high <= room * on[g, t] - cuts)
        end

        @constraint(model, options_down[g, t] + reserve_down[g, t] <= above_min[g, t])
        if commitment.cap_mw[g, t] < units.pmax_mw[g]
            @constraint(model, output[g, t] <= commitment.cap_mw[g, t] * on[g, t])
        end
    end
    for g in G
        steady = !is_interrupted(commitment, g) &&
            all(derate_growth(commitment, g, t) == 0 for t in T)
        if steady && any(is_free(commitment, g, t) for t in T)
            add_descent!(m, g)
        end
    end
    return nothing
end

"The MW above Pmin, and those of them that are above the limits of a start and of a stop."
function capacity_cuts(problem::Problem, g::Int, t::Int)
    (; units) = problem
    top = top_mw(problem, g, t)
    start_cut, stop_cut = max(top - units.startup_mw[g], 0.0), max(top - units.shutdown_mw[g], 0.0)
    return top - units.pmin_mw[g], start_cut, stop_cut
end

"""
The most for output above Pmin and upward awards together.

It leaves out what is still out of reach after a start in an earlier hour. The ramp rows imply
that where the binaries are whole and they count every award in full. It tightens the relaxation.
"""
function room_above_min(m::Formulation, g::Int, t::Int)
    (; model, h, on, start, stops_next) = m
    room, start_cut, stop_cut = capacity_cuts(m.problem, g, t)
    shortest, top = shortest_run(m.problem, g), top_mw(m.problem, g, t)
    if shortest == 1
        stop_cut = max(stop_cut - start_cut, 0.0)
    end
    implied = h == 1 && !has_slow_reserve(m.problem)
    climbing = last_periods(t - 1, implied ? shortest - 2 : 0)
    return @expression(
        model,
        room * on[g, t] -
            start_cut * start[g, t] -
            stop_cut * stops_next[g, t] -
            sum(out_of_reach(m, g, t - τ, top) * start[g, τ] for τ in climbing)
    )
end

"Whether an upward reserve is released, and takes more than an hour to deliver."
function has_slow_reserve(problem::Problem)
    (; upward, released, swing_share) = problem.services
    return any(upward[s] && released[s] && swing_share[s] < 1 for s in eachindex(upward))
end

"The MW below `top` that a unit cannot have reached yet, so many periods after its start."
function out_of_reach(m::Formulation, g::Int, periods::Int, top::Float64)
    (; units) = m.problem
    reach = units.startup_mw[g] + periods * m.h * units.ramp_up_mw_per_h[g]
    return max(top - reach, 0.0)
end

"""
Output and upward flexibility stay below what can still come down to a stop some periods ahead.

The ramp rows imply it for whole binaries. A row has at most `min_up` starts and stops, so no run
holds two of them. An outage or a growing derate is a quicker way down, so has no such row.
"""
function add_descent!(m::Formulation, g::Int)
    (; model, h, T, on, start, stop, above_min, swing_up) = m
    (; units) = m.problem
    stop_cuts = Float64[]
    for ahead in 0:(min(units.min_up[g], length(T)) - 1)
        cut = units.pmax_mw[g] - units.shutdown_mw[g] - ahead * h * units.ramp_down_mw_per_h[g]
        cut > 0 || break
        push!(stop_cuts, cut)
    end
    length(stop_cuts) > 1 || return nothing
    for t in 1:(length(T) - 2)
        stopping = 1:min(length(stop_cuts), length(T) - t)
        any(may_stop(m.problem, g, t + k) for k in stopping if k > 1) || continue
        climbing = last_periods(t, units.min_up[g] - length(stop_cuts))
        @constraint(
            model,
            above_min[g, t] + swing_up[g, t] <=
                span(units, g) * on[g, t] -
                    sum(stop_cuts[k] * stop[g, t + k] for k in stopping) -
                    sum(out_of_reach(m, g, t - τ, units.pmax_mw[g]) * start[g, τ] for τ in climbing)
        )
    end
    return nothing
end
