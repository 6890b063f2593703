"A fast unit that is off shares what it can reach within the hour between reserves and flexibility."
function add_offline!(m::Formulation)
    (; model, G, T, S, R, on, offline_reserve, sell_offline) = m
    (; options, commitment, reserve_offers) = m.problem
    for g in G, t in T
        most = offline_mw(m.problem, g, t)
        @constraint(
            model,
            sum(offline_reserve[g, t, s] for s in S) + sum(sell_offline[g, t, r] for r in R) <=
                most * (1 - on[g, t]),
        )
        for s in S
            response = reserve_offers.offline_mw[g, s]
            if is_free(commitment, g, t) && 0 < response < most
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
    (; options, units, commitment, tiers, flex_offers) = problem
    most, usd = offline_mw(problem, g, t), units.standby_usd[g] + commitment.start_fuel_usd[g, t]
    for r in R
        add_cost!(m, tiers.up_probability[t, r] * usd * standby[g, t, r])
        if !options.relax
            @constraint(model, sell_offline[g, t, r] <= most * standby[g, t, r])
        end
    end
    is_whole(r) = options.relax ? flex_offers.standby_min[g, t, r] : may_stand_by(problem, g, t, r)
    if any(is_whole, R)
        @constraint(model, on[g, t] + sum(standby[g, t, r] for r in R) <= 1)
    end
    return nothing
end
