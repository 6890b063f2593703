# Variables carry their simple bounds. Every other limit, and every cost, is in a family.

"Pmax - Pmin"
span(units::Units, g::Int) = units.pmax_mw[g] - units.pmin_mw[g]

"The most while on: what a derate leaves of Pmax."
top_mw(problem::Problem, g::Int, t::Int) = problem.units.pmax_mw[g] -
    problem.commitment.derate_mw[g, t]

"The most that the unit can sell while it is off."
function offline_mw(problem::Problem, g::Int, t::Int)
    (; units, commitment) = problem
    if commitment.out[g, t] || is_surely_resting(problem, g, t)
        return 0.0
    end
    return min(units.offline_mw[g], top_mw(problem, g, t))
end

"Whether the initial state or the bounds on status leave no time for the unit's `offline_rest`."
function is_surely_resting(problem::Problem, g::Int, t::Int)
    (; units, commitment) = problem
    rest = units.offline_rest[g]
    if longest_off(units, g, t) + 1.0e-9 < rest
        return true
    end
    return any(commitment.on_min[g, τ] for τ in last_periods(t - 1, rest))
end

"Whether the unit is out in any period."
is_interrupted(commitment::Commitment, g::Int) = any(view(commitment.out, g, :))

"The fewest periods that any run of the unit lasts."
function shortest_run(problem::Problem, g::Int)
    return is_interrupted(problem.commitment, g) ? 1 : problem.units.min_up[g]
end

"Whether the status is a decision, rather than given."
is_free(commitment::Commitment, g::Int, t::Int) = commitment.on_max[g, t] &&
    !commitment.on_min[g, t]

"Whether a start or a stop links the period to the one before."
is_linked(units::Units, g::Int, t::Int) = t > 1 || units.status_known[g]

"Whether the unit may have been on, and may have been off, in the period before."
function possible_before(problem::Problem, g::Int, t::Int)
    (; units, commitment) = problem
    if t > 1
        return commitment.on_max[g, t - 1], !commitment.on_min[g, t - 1]
    elseif units.status_known[g]
        return units.initial_on[g], !units.initial_on[g]
    end
    return true, true
end

function may_start(problem::Problem, g::Int, t::Int)
    (; units, commitment) = problem
    _, maybe_off = possible_before(problem, g, t)
    return is_linked(units, g, t) && maybe_off && commitment.on_max[g, t]
end

function may_stop(problem::Problem, g::Int, t::Int)
    (; units, commitment) = problem
    maybe_on, _ = possible_before(problem, g, t)
    return is_linked(units, g, t) && maybe_on && !commitment.on_min[g, t]
end

function status_variables(model::AbstractModel, problem::Problem, controls::Controls, sets)
    (; G, T) = sets
    (; units, commitment) = problem
    (; solver_options, commitment_guess) = controls
    X, whole = expression_type(model), !solver_options.relax
    must_start(g, t) = commitment.on_min[g, t] && !first(possible_before(problem, g, t))
    must_stop(g, t) = !commitment.on_max[g, t] && !last(possible_before(problem, g, t))
    @variable(
        model,
        commitment.on_min[g, t] <= on[g in G, t in T] <= commitment.on_max[g, t],
        integer = whole,
        start = commitment_guess.on[g, t],
    )
    @variable(
        model,
        must_start(g, t) <= start[g in G, t in T] <= may_start(problem, g, t),
        integer = whole && !solver_options.has_guess,
    )
    @variable(
        model,
        must_stop(g, t) <= stop[g in G, t in T] <= may_stop(problem, g, t),
        integer = whole && !solver_options.has_guess,
    )
    was_on = X[t > 1 ? on[g, t - 1] : units.initial_on[g] for g in G, t in T]
    # Only a stop by choice is held to the limits of a stop.
    stops_next = X[
        t < last(T) && !commitment.out[g, t + 1] ? stop[g, t + 1] : 0.0
        for g in G, t in T
    ]
    return (; on, start, stop, was_on, stops_next)
end

function output_variables(model::AbstractModel, problem::Problem, sets, on)
    (; G, T, K) = sets
    (; units, commitment, offers) = problem
    @variable(
        model,
        0 <= blocks[g in G, t in T, k in K] <= offers.mw[g, t, k] * commitment.on_max[g, t],
    )
    @expression(model, above_min[g in G, t in T], sum(blocks[g, t, k] for k in K))
    @expression(model, output[g in G, t in T], units.pmin_mw[g] * on[g, t] + above_min[g, t])
    return (; blocks, above_min, output)
end

"With a MWh to spare, no budget's price can be above that of going over."
function budget_variables(model::AbstractModel, problem::Problem, sets)
    (; G, T, Q) = sets
    (; options, budgets, budget_periods) = problem
    hours(q, t) = options.period_hours * budget_periods.counts[q, t]
    most_mwh(g, q) = sum(hours(q, t) * top_mw(problem, g, t) for t in T)
    most_over(g, q) = max(most_mwh(g, q) - budgets.mwh[g, q], 0.0) + 1
    is_limited(g, q) = budgets.over_price[g, q] > 0
    @variable(model, 0 <= over_budget[g in G, q in Q] <= most_over(g, q) * is_limited(g, q))
    budget_rows = Matrix{Any}(nothing, length(G), length(Q))
    return (; over_budget, budget_rows)
end

function reserve_variables(model::AbstractModel, problem::Problem, sets)
    (; G, T, S, S_up, S_down) = sets
    (; units, commitment, services, requirements, reserve_offers) = problem
    may_run(g, t, s) = commitment.on_max[g, t] && requirements.wanted[s, t]
    may_idle(g, t, s) = !commitment.on_min[g, t] && requirements.wanted[s, t]
    most_on(g, t, s) = min(reserve_offers.online_mw[g, s], span(units, g)) * may_run(g, t, s)
    most_off(g, t, s) = reserve_offers.offline_mw[g, s] * may_idle(g, t, s)
    @variable(model, 0 <= reserve[g in G, t in T, s in S] <= most_on(g, t, s))
    @variable(model, 0 <= offline_reserve[g in G, t in T, s in S] <= most_off(g, t, s))
    @expression(
        model,
        any_reserve[g in G, t in T, s in S],
        reserve[g, t, s] + offline_reserve[g, t, s],
    )
    @expression(model, reserve_up[g in G, t in T], sum(reserve[g, t, s] for s in S_up))
    @expression(model, reserve_down[g in G, t in T], sum(reserve[g, t, s] for s in S_down))
    held = Float64[!released for released in services.released]
    @expression(model, held_up[g in G, t in T], sum(held[s] * reserve[g, t, s] for s in S_up))
    @expression(model, held_down[g in G, t in T], sum(held[s] * reserve[g, t, s] for s in S_down))
    return (; reserve, offline_reserve, any_reserve, reserve_up, reserve_down, held_up, held_down)
end

"Whether the unit may sell upward flexibility in the tier while it is off."
function may_stand_by(problem::Problem, g::Int, t::Int, r::Int)
    (; commitment, flex_offers) = problem
    return flex_offers.offline[g, t, r] && !commitment.on_min[g, t] && offline_mw(problem, g, t) > 0
end

"The paper's hs-up and hs-down, with the part that is sold while off apart, and its u_RT."
function seller_variables(model::AbstractModel, problem::Problem, controls::Controls, sets)
    (; G, T, R) = sets
    (; units, commitment, flex_offers) = problem
    most_up(g, t, r) = span(units, g) * (flex_offers.up[g, t, r] && commitment.on_max[g, t])
    most_down(g, t, r) = span(units, g) * (flex_offers.down[g, t, r] && commitment.on_max[g, t])
    most_off(g, t, r) = offline_mw(problem, g, t) * may_stand_by(problem, g, t, r)
    @variable(model, 0 <= sell_up[g in G, t in T, r in R] <= most_up(g, t, r))
    @variable(model, 0 <= sell_down[g in G, t in T, r in R] <= most_down(g, t, r))
    @variable(model, 0 <= sell_offline[g in G, t in T, r in R] <= most_off(g, t, r))
    @expression(model, options_up[g in G, t in T], sum(sell_up[g, t, r] for r in R))
    @expression(model, options_down[g in G, t in T], sum(sell_down[g, t, r] for r in R))
    X = expression_type(model)
    standby = X[
        standby_for(model, problem, controls, sell_offline[g, t, r], g, t, r)
        for g in G, t in T, r in R
    ]
    return (; sell_up, sell_down, sell_offline, standby, options_up, options_down)
end

"Options, and the part of released reserves that can be dispatched within the hour."
function swing_expressions(m::Formulation)
    (; model, G, T, S_up, S_down, reserve, options_up, options_down) = m
    (; services) = m.problem
    share = services.swing_share .* services.released
    @expression(
        model,
        swing_up[g in G, t in T],
        options_up[g, t] + sum(share[s] * reserve[g, t, s] for s in S_up)
    )
    @expression(
        model,
        swing_down[g in G, t in T],
        options_down[g, t] + sum(share[s] * reserve[g, t, s] for s in S_down)
    )
    return (; swing_up, swing_down)
end

"""
The binary u_RT that an award `sold` while off needs under FO. Where it is relaxed, it is as small
as the award allows, and needs no variable of its own.
"""
function standby_for(
    model::AbstractModel,
    problem::Problem,
    controls::Controls,
    sold,
    g::Int,
    t::Int,
    r::Int,
)
    (; options, flex_offers) = problem
    (; solver_options, standby_guess) = controls
    if options.standby && flex_offers.standby_min[g, t, r]
        return 1.0
    elseif !(options.standby && may_stand_by(problem, g, t, r))
        return 0.0
    elseif solver_options.relax
        return (1 / offline_mw(problem, g, t)) * sold
    end
    guess = standby_guess.standby[g, t, r]
    return @variable(model, lower_bound = 0, upper_bound = 1, integer = true, start = guess)
end

function supply_variables(model::AbstractModel, problem::Problem, sets)
    (; W, T, S) = sets
    (; supplies, services, requirements) = problem
    offered(t, s) = services.from_supplies[s] && !services.upward[s] && requirements.wanted[s, t]
    most(w, t, s) = supplies.mw[w, t] * offered(t, s)
    @variable(model, 0 <= supply[w in W, t in T] <= supplies.mw[w, t])
    @variable(model, 0 <= supply_reserve[w in W, t in T, s in S] <= most(w, t, s))
    return (; supply, supply_reserve)
end

"The paper's hd-up and hd-down, which are bought, and sd-up and sd-down, which are self-hedged."
function buyer_variables(model::AbstractModel, problem::Problem, sets)
    (; B, T, R) = sets
    (; buyers, widths) = problem
    @variable(model, 0 <= buy_up[b in B, t in T, r in R] <= widths.mw[b, t, r])
    @variable(model, 0 <= buy_down[b in B, t in T, r in R] <= widths.mw[b, t, r])
    @variable(model, 0 <= self_up[b in B, t in T, r in R] <= widths.mw[b, t, r])
    @variable(model, 0 <= self_down[b in B, t in T, r in R] <= widths.mw[b, t, r])
    @variable(model, 0 <= spill[b in B, t in T] <= buyers.spill_max_mw[b, t])
    # A buyer injects its lowest level, plus all that it hedges upward, less what it spills.
    @expression(
        model,
        buyer_output[b in B, t in T],
        buyers.lowest_mw[b, t] + sum(buy_up[b, t, r] + self_up[b, t, r] for r in R) - spill[b, t],
    )
    return (; buy_up, buy_down, self_up, self_down, spill, buyer_output)
end

function storage_variables(model::AbstractModel, problem::Problem, sets)
    (; E, T, S, R) = sets
    (; stores, store_services, requirements) = problem
    may_sell(e, t, s) = !store_services.barred[e, s] && requirements.wanted[s, t]
    offered(e, t, s) = 2 * stores.power_mw[e] * may_sell(e, t, s)
    least(e, t) = t == last(T) ? stores.final_mwh[e] : 0.0
    @variable(model, 0 <= charge[e in E, t in T] <= stores.power_mw[e])
    @variable(model, 0 <= discharge[e in E, t in T] <= stores.power_mw[e])
    @variable(model, least(e, t) <= stored[e in E, t in T] <= stores.energy_mwh[e])
    @expression(model, store_output[e in E, t in T], discharge[e, t] - charge[e, t])
    @variable(model, 0 <= store_reserve[e in E, t in T, s in S] <= offered(e, t, s))
    @variable(model, 0 <= store_up[e in E, t in T, r in R] <= 2 * stores.power_mw[e])
    @variable(model, 0 <= store_down[e in E, t in T, r in R] <= 2 * stores.power_mw[e])
    return (; charge, discharge, stored, store_output, store_reserve, store_up, store_down)
end

"More than all supply and demand together. As a bound it only keeps a `priced` problem finite."
function plenty_mw(problem::Problem, sets)
    (; T) = sets
    (; periods, units, stores, supplies, buyers, widths) = problem
    demand = maximum(abs, periods.demand_mw)
    wind = maximum(sum(supplies.mw[:, t]) for t in T)
    bought = maximum(sum(abs, buyers.lowest_mw[:, t]) + sum(widths.mw[:, t, :]) for t in T)
    moved = maximum(sum(abs, problem.bids.mw[:, t]) + sum(problem.links.high_mw[:, t]) for t in T)
    return 1.0 + demand + sum(units.pmax_mw) + 4 * sum(stores.power_mw) + wind + bought + moved
end

function slack_variables(model::AbstractModel, problem::Problem, sets)
    (; T, S, J, D) = sets
    (; services, requirements, steps, bids) = problem
    plenty = plenty_mw(problem, sets)
    @variable(model, 0 <= lost_load[t in T] <= plenty)
    @variable(model, 0 <= surplus[t in T] <= plenty)
    # With a MW to spare on the first step, no price can be above that step's.
    virtual_mw(t) = sum(max(bids.mw[d, t], 0.0) * bids.virtual[d, t] for d in D; init = 0.0)
    most_required(s, t) = requirements.mw[s, t] + (services.counts_energy[s] ? virtual_mw(t) : 0.0)
    most_short(s, t, j) = j == 1 ? most_required(s, t) + 1 : steps.mw[s, t, j]
    @variable(model, 0 <= step_short[s in S, t in T, j in J] <= most_short(s, t, j))
    @expression(model, service_short[s in S, t in T], sum(step_short[s, t, j] for j in J))
    @variable(model, 0 <= service_spare[s in S, t in T] <= 2 * plenty * services.may_exceed[s])
    return (; lost_load, surplus, service_short, service_spare, step_short)
end

"Only the limit that a group is named for has an overload. `unused` is what a flow leaves of it."
function network_variables(model::AbstractModel, problem::Problem, sets)
    (; L, Y, D, T) = sets
    (; limits, factors, links, bids) = problem
    largest(array) = maximum(abs, array; init = 0.0)
    most = 4 * plenty_mw(problem, sets) * (1 + largest(limits.deployed)) + largest(limits.room_mw)
    most *= max(1.0, largest(factors.factor))
    leads = falses(size(limits.enforced))
    for l in L, t in T
        leads[limits.group[l, t] + 1, t] |= limits.enforced[l, t]
    end
    @variable(model, links.low_mw[y, t] <= transfer[y in Y, t in T] <= links.high_mw[y, t])
    @variable(model, min(bids.mw[d, t], 0) <= accepted[d in D, t in T] <= max(bids.mw[d, t], 0))
    @variable(model, 0 <= overload[l in L, t in T] <= most * leads[l, t])
    @variable(model, 0 <= unused[l in L, t in T] <= most * limits.enforced[l, t])
    return (; transfer, accepted, overload, unused)
end

"The variables of the problem, in a model that has no constraints or costs yet."
function add_variables!(model::AbstractModel, problem::Problem, controls::Controls)
    sets, X = index_sets(problem), expression_type(model)
    (; G, T) = sets
    (; options) = problem
    m = Formulation{typeof(model), X}()
    production_cost = X[0.0 for g in G, t in T]
    share!(m, (; model, problem, controls, h = options.period_hours, production_cost))
    share!(m, (; costs = X[], markets = Dict{Symbol, Vector{Any}}()))
    share!(m, sets)
    share!(m, status_variables(model, problem, controls, sets))
    share!(m, output_variables(model, problem, sets, m.on))
    share!(m, budget_variables(model, problem, sets))
    share!(m, reserve_variables(model, problem, sets))
    share!(m, seller_variables(model, problem, controls, sets))
    share!(m, swing_expressions(m))
    share!(m, supply_variables(model, problem, sets))
    share!(m, buyer_variables(model, problem, sets))
    share!(m, storage_variables(model, problem, sets))
    share!(m, slack_variables(model, problem, sets))
    share!(m, network_variables(model, problem, sets))
    return m
end
