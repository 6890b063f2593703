"A unit that is off, and has rested, shares what it can reach between reserves and flexibility."
function add_offline!(m::Formulation)
    (; model, G, T, S, R, on, stop, offline_reserve, sell_offline) = m
    (; options, units, commitment, reserve_offers) = m.problem
    for g in G, t in T
        most = offline_mw(m.problem, g, t)
        rest = rest_to_enforce(m, g)
        # Within its minimum down time, a unit has at most one stop.
        one_stop = min(rest, rest == 0 || is_interrupted(commitment, g) ? 1 : units.min_down[g])
        rested = 1 - on[g, t]
        for τ in last_periods(t, one_stop)
            rested -= stop[g, τ]
        end
        held = @expression(
            model,
            sum(offline_reserve[g, t, s] for s in S) + sum(sell_offline[g, t, r] for r in R)
        )
        @constraint(model, held <= most * rested)
        for τ in max(1, t - rest):(t - one_stop - 1)
            @constraint(model, held <= most * (1 - on[g, τ]))
        end
        for s in S
            response = reserve_offers.offline_mw[g, s]
            if (rest > 0 || is_free(commitment, g, t)) && 0 < response < most
                @constraint(model, offline_reserve[g, t, s] <= response * rested)
            end
        end
        if options.standby
            stand_by_in_one_tier!(m, g, t)
        end
    end
    return nothing
end

"The rest of a unit whose statuses are all fixed is in `offline_mw` already."
function rest_to_enforce(m::Formulation, g::Int)
    (; T) = m
    (; units, commitment) = m.problem
    if units.offline_rest[g] == 0 || units.offline_mw[g] == 0
        return 0
    end
    return any(is_free(commitment, g, t) for t in T) ? units.offline_rest[g] : 0
end

"""
Under FO an off unit sells in one tier, for which it pays the tier's probability of a start.

Relaxed standby is the award's share of what the unit can reach, which the row above holds already.
"""
function stand_by_in_one_tier!(m::Formulation, g::Int, t::Int)
    (; model, problem, R, on, sell_offline, standby) = m
    (; units, commitment, tiers, flex_offers) = problem
    (; solver_options) = m.controls
    most, usd = offline_mw(problem, g, t), units.standby_usd[g] + commitment.start_fuel_usd[g, t]
    for r in R
        add_cost!(m, tiers.up_probability[t, r] * usd * standby[g, t, r])
        if !solver_options.relax
            @constraint(model, sell_offline[g, t, r] <= most * standby[g, t, r])
        end
    end
    is_whole(r) = solver_options.relax ?
        flex_offers.standby_min[g, t, r] :
        may_stand_by(problem, g, t, r)
    if any(is_whole, R)
        @constraint(model, on[g, t] + sum(standby[g, t, r] for r in R) <= 1)
    end
    return nothing
end
