"A fast unit that is off shares what it can reach within the hour between reserves and flexibility."
function add_offline!(m::Formulation)
    (; model, G, T, S, R, on, offline_reserve, sell_offline) = m
    (; options, units, commitment, reserve_offers) = m.problem
    for g in G, t in T
        @constraint(
            model,
            sum(offline_reserve[g, t, s] for s in S) + sum(sell_offline[g, t, r] for r in R) <=
                units.offline_mw[g] * (1 - on[g, t]),
        )
        for s in S
            response = reserve_offers.offline_mw[g, s]
            if is_free(commitment, g, t) && 0 < response < units.offline_mw[g]
                @constraint(model, offline_reserve[g, t, s] <= response * (1 - on[g, t]))
            end
        end
        if options.standby
            stand_by_in_one_tier!(m, g, t)
        end
    end
    return nothing
end

"""
Under FO an off unit sells in one tier, for which it pays the tier's probability of a start.

Relaxed standby is the award's share of what the unit can reach, which the row above holds already.
"""
function stand_by_in_one_tier!(m::Formulation, g::Int, t::Int)
    (; model, problem, R, on, sell_offline, standby) = m
    (; options, units, tiers, flex_offers) = problem
    for r in R
        add_cost!(m, tiers.up_probability[t, r] * units.standby_usd[g] * standby[g, t, r])
        if !options.relax
            @constraint(model, sell_offline[g, t, r] <= units.offline_mw[g] * standby[g, t, r])
        end
    end
    is_whole(r) = options.relax ? flex_offers.standby_min[g, t, r] : may_stand_by(problem, g, t, r)
    if any(is_whole, R)
        @constraint(model, on[g, t] + sum(standby[g, t, r] for r in R) <= 1)
    end
    return nothing
end
