"The markets for Flexibility Options: one for each period, tier and direction."
function add_flexibility!(m::Formulation)
    if !isempty(m.R)
        pay_for_flexibility!(m)
        clear_flexibility!(m)
    end
    return nothing
end

"A seller costs its bid, plus probability x strike upward, or less probability x strike downward."
function pay_for_flexibility!(m::Formulation)
    (; h, G, E, T, R, sell_up, sell_down, sell_offline, store_up, store_down) = m
    (; units, commitment, stores, store_plans, tiers) = m.problem
    for g in G, t in T, r in R
        up_price = units.bid_up[g] + tiers.up_probability[t, r] * commitment.strike_up[g, t]
        down_price = units.bid_down[g] - tiers.down_probability[t, r] * commitment.strike_down[g, t]
        add_cost!(m, h * up_price * (sell_up[g, t, r] + sell_offline[g, t, r]))
        add_cost!(m, h * down_price * sell_down[g, t, r])
    end
    for e in E, t in T, r in R
        up_price = stores.bid_up[e] + tiers.up_probability[t, r] * store_plans.strike_up[e, t]
        down_price = stores.bid_down[e] -
            tiers.down_probability[t, r] * store_plans.strike_down[e, t]
        add_cost!(m, h * up_price * store_up[e, t, r])
        add_cost!(m, h * down_price * store_down[e, t, r])
    end
    return nothing
end

"What is sold equals what is bought."
function clear_flexibility!(m::Formulation)
    (; model, G, E, B, T, R, sell_up, sell_down, sell_offline, store_up, store_down) = m
    (; buy_up, buy_down) = m
    (; tier_guess) = m.controls
    @expression(
        model,
        excess_up[t in T, r in R],
        sum(sell_up[g, t, r] + sell_offline[g, t, r] for g in G) +
            sum(store_up[e, t, r] for e in E) -
            sum(buy_up[b, t, r] for b in B)
    )
    @expression(
        model,
        excess_down[t in T, r in R],
        sum(sell_down[g, t, r] for g in G) +
            sum(store_down[e, t, r] for e in E) -
            sum(buy_down[b, t, r] for b in B)
    )
    clear!(m, :flex_up, excess_up, tier_guess.up_price)
    clear!(m, :flex_down, excess_down, tier_guess.down_price)
    return nothing
end
