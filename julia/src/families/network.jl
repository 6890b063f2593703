"""
A flow, less the overload that is paid for, stays within its room. The limits of a group have one
overload between them.
"""
function add_network!(m::Formulation)
    (; h, L, T, overload, unused) = m
    (; limits) = m.problem
    (; limit_guess) = m.controls
    excess = fill(zero(eltype(overload)), length(L), length(T))
    for t in T, l in L
        if limits.enforced[l, t]
            first_l = limits.group[l, t] + 1
            room = limits.room_mw[l, t] + overload[first_l, t]
            flow = scheduled_flow(m, l, t) + limits.deployed[l, t] * awarded_flow(m, l, t)
            excess[l, t] = room - flow - unused[l, t]
        end
        add_cost!(m, h * limits.overload_price[l, t] * overload[l, t])
    end
    clear!(m, :limits, excess, limit_guess.price)
    return nothing
end

"The flow on limit `l` of `mw(i)` from each participant `i` of a table, whose column is `bus`."
function driven(mw::MW, m::Formulation, l::Int, bus::VecOrMat{Int}) where {MW}
    (; factors) = m.problem
    flow = zero(eltype(m.overload))
    for i in axes(bus, 1)
        v = bus[i] + 1
        factor = factors.factor[l, v]
        iszero(factor) || (flow += factor * mw(i))
    end
    return flow
end

function scheduled_flow(m::Formulation, l::Int, t::Int)
    (; output, store_output, supply, buyer_output, transfer, accepted) = m
    (; units, stores, supplies, buyers, links, bids) = m.problem
    return driven(g -> output[g, t], m, l, units.bus) +
        driven(e -> store_output[e, t], m, l, stores.bus) +
        driven(w -> supply[w, t], m, l, supplies.bus) +
        driven(b -> buyer_output[b, t], m, l, buyers.bus) +
        driven(y -> transfer[y, t], m, l, links.bus) +
        driven(d -> accepted[d, t], m, l, bids.bus)
end

"The flow from the sellers of the limit's direction to FO's buyers, and to where reserves are withdrawn."
function awarded_flow(m::Formulation, l::Int, t::Int)
    (; R) = m
    (; units, stores, supplies, buyers, services, limits) = m.problem
    none = zero(eltype(m.overload))
    iszero(limits.deployed[l, t]) && return none
    upward = limits.deployed[l, t] > 0

    tiers(awards, bus) = driven(i -> sum(awards[i, t, r] for r in R; init = none), m, l, bus)
    sold = if upward
        tiers(m.sell_up, units.bus) +
            tiers(m.sell_offline, units.bus) +
            tiers(m.store_up, stores.bus)
    else
        tiers(m.sell_down, units.bus) + tiers(m.store_down, stores.bus)
    end
    bought = tiers(upward ? m.buy_up : m.buy_down, buyers.bus)

    flowing = filter(s -> services.deliverable[s], upward ? m.S_up : m.S_down)
    function reserves(awards, bus)
        mw(i) = sum(awards[i, t, s] for s in flowing; init = none)
        withdrawn = sum(mw(i) for i in axes(bus, 1); init = none)
        return driven(mw, m, l, bus) - limits.withdrawal_factor[l, t] * withdrawn
    end
    return sold -
        bought +
        reserves(m.any_reserve, units.bus) +
        reserves(m.store_reserve, stores.bus) +
        reserves(m.supply_reserve, supplies.bus)
end
