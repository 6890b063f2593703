"""
FO's buyers, in the reduced form of the paper's constraints.

In each tier, what is hedged upward and downward adds up to the tier's width. The paper's volume,
the sum of y over the levels, counts an upward MW at the `r` levels below it and a downward MW at
the levels above it. Spill is self-hedged downward at every level, with probability 1.
"""
function add_buyers!(m::Formulation)
    (; model, h, B, T, R, buy_up, buy_down, self_up, self_down, spill) = m
    (; options, tiers, widths) = m.problem
    levels = length(R) + 1
    for b in B, t in T
        for r in R
            up = buy_up[b, t, r] + self_up[b, t, r]
            down = buy_down[b, t, r] + self_down[b, t, r]
            @constraint(model, up + down == widths.mw[b, t, r])
            add_cost!(m, h * options.volume_penalty * (r * up + (levels - r) * down))

            up_price = tiers.up_probability[t, r] * options.self_up_price
            down_price = tiers.down_probability[t, r] * options.self_down_price
            add_cost!(m, h * (up_price * self_up[b, t, r] - down_price * self_down[b, t, r]))
        end
        add_cost!(m, h * (levels * options.volume_penalty - options.self_down_price) * spill[b, t])
    end
    return nothing
end
