"""
Output and upward awards stay below Pmax, or below the limit of a start or of the period before a
stop. Output less downward awards stays above Pmin.
"""
function add_capacity!(m::Formulation)
    (; model, G, T, on, start, stops_next, above_min, output) = m
    (; flex_up, flex_down, reserve_up, reserve_down) = m
    (; units, commitment) = m.problem
    for g in G, t in T
        high = above_min[g, t] + flex_up[g, t] + reserve_up[g, t]
        room = span(units, g) * on[g, t]
        start_cut = units.pmax_mw[g] - units.startup_mw[g]
        stop_cut = units.pmax_mw[g] - units.shutdown_mw[g]
        starts, stops = start[g, t], stops_next[g, t]
        if units.min_up[g] > 1
            climbing = still_climbing(m, g, t)
            @constraint(model, high <= room - start_cut * starts - stop_cut * stops - climbing)
        else
            # It can start and stop around one period, so each of the two limits has its own row.
            stop_extra = max(stop_cut - start_cut, 0.0)
            start_extra = max(start_cut - stop_cut, 0.0)
            @constraint(model, high <= room - start_cut * starts - stop_extra * stops)
            if start_cut > 0 && stop_cut > 0
                @constraint(model, high <= room - stop_cut * stops - start_extra * starts)
            end
        end

        @constraint(model, flex_down[g, t] + reserve_down[g, t] <= above_min[g, t])
        if commitment.cap_mw[g, t] < units.pmax_mw[g]
            @constraint(model, output[g, t] <= commitment.cap_mw[g, t] * on[g, t])
        end
    end
    return nothing
end

"""
The capacity that is still out of reach after a start in an earlier hour. The ramp rows imply
this where the binaries are whole, but it tightens the relaxation.
"""
function still_climbing(m::Formulation, g::Int, t::Int)
    (; h, start) = m
    (; units) = m.problem
    out_of_reach = zero(AffExpr)
    if h == 1
        for τ in last_periods(t - 1, units.min_up[g] - 2)
            reach = units.startup_mw[g] + (t - τ) * units.ramp_up_mw_per_h[g]
            add_to_expression!(out_of_reach, max(units.pmax_mw[g] - reach, 0.0), start[g, τ])
        end
    end
    return out_of_reach
end
