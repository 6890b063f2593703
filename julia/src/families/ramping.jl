"Ramp limits on output above Pmin. A row is left out where the capacity rows already imply it."
function add_ramping!(m::Formulation)
    ramp_within_periods!(m)
    ramp_between_periods!(m)
    return nothing
end

"""
In each direction, options and the ramp shares of reserves fit within an hour's ramp. Each
reserve also fits within what its response time allows.
"""
function ramp_within_periods!(m::Formulation)
    (; model, G, T, S, S_up, S_down, on, reserve, options_up, options_down) = m
    (; units, commitment, services, reserve_offers) = m.problem
    β = services.ramp_share
    most_share = maximum(β; init = 1.0)
    for g in G, t in T
        if units.ramp_up_mw_per_h[g] < most_share * span(units, g)
            @constraint(
                model,
                options_up[g, t] + sum(β[s] * reserve[g, t, s] for s in S_up) <=
                    units.ramp_up_mw_per_h[g] * on[g, t],
            )
        end
        if units.ramp_down_mw_per_h[g] < most_share * span(units, g)
            @constraint(
                model,
                options_down[g, t] + sum(β[s] * reserve[g, t, s] for s in S_down) <=
                    units.ramp_down_mw_per_h[g] * on[g, t],
            )
        end
        for s in S
            response = reserve_offers.online_mw[g, s]
            ramp = services.upward[s] ? units.ramp_up_mw_per_h[g] : units.ramp_down_mw_per_h[g]
            implied = β[s] * response >= ramp # by the rows above
            if is_free(commitment, g, t) && 0 < response < span(units, g) && !implied
                @constraint(model, reserve[g, t, s] <= response * on[g, t])
            end
        end
    end
    return nothing
end

"""
A full swing is possible between two periods: from the low end of one period's flexibility to the
high end of the next's, with its held reserves called, and the mirror of that. A fall may also be by what
a derate has grown, and into an outage it has no limit. At a start or a stop, the start-up or
shut-down limit takes the place of the ramp.
"""
function ramp_between_periods!(m::Formulation)
    (; model, h, G, T, on, was_on, start, stop, above_min) = m
    (; swing_up, swing_down, held_up, held_down) = m
    (; units, commitment) = m.problem
    X = expression_type(model)
    high = X[above_min[g, t] + swing_up[g, t] for g in G, t in T]
    low = X[above_min[g, t] - swing_down[g, t] for g in G, t in T]
    was_high = X[t > 1 ? high[g, t - 1] : units.initial_high_mw[g] for g in G, t in T]
    was_low = X[t > 1 ? low[g, t - 1] : units.initial_low_mw[g] for g in G, t in T]
    for g in G, t in T
        t > 1 || units.output_known[g] || continue
        step_up = h * units.ramp_up_mw_per_h[g]
        if step_up < span(units, g)
            start_cut = units.pmin_mw[g] + step_up - units.startup_mw[g]
            @constraint(
                model,
                high[g, t] + h * held_up[g, t] - was_low[g, t] <=
                    step_up * on[g, t] - start_cut * start[g, t],
            )
        end
        step_down = h * units.ramp_down_mw_per_h[g]
        if step_down < span(units, g) && !commitment.out[g, t]
            stop_cut = units.pmin_mw[g] + step_down - units.shutdown_mw[g]
            eased = derate_growth(commitment, g, t)
            @constraint(
                model,
                was_high[g, t] - low[g, t] + h * held_down[g, t] <=
                    step_down * was_on[g, t] - stop_cut * stop[g, t] + eased * on[g, t],
            )
        end
    end
    return nothing
end

"The MW that a derate has taken since the period before."
function derate_growth(commitment::Commitment, g::Int, t::Int)
    return t > 1 ? max(commitment.derate_mw[g, t] - commitment.derate_mw[g, t - 1], 0.0) : 0.0
end
