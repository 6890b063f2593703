"""
The cost of running: that of Pmin, then a convex curve of blocks.

A block is there only while the unit is on, and without the part of it that lies above the limit
of a start, or of the period before a stop.
"""
function add_offers!(m::Formulation)
    (; model, h, G, T, K, on, start, stops_next, blocks) = m
    (; units, commitment, offers) = m.problem
    for g in G, t in T
        add_production_cost!(m, g, t, h * commitment.pmin_usd_per_h[g, t] * on[g, t])
        top = units.pmin_mw[g]
        for k in K
            add_production_cost!(m, g, t, h * offers.price[g, t, k] * blocks[g, t, k])
            width = offers.mw[g, t, k]
            top += width
            if is_free(commitment, g, t) && width > 0
                start_cut = clamp(top - units.startup_mw[g], 0.0, width)
                stop_cut = clamp(top - units.shutdown_mw[g], 0.0, width)
                if shortest_run(m.problem, g) == 1
                    # It can start and stop around one period, and then loses only the larger cut.
                    stop_cut = max(stop_cut - start_cut, 0.0)
                end
                @constraint(
                    model,
                    blocks[g, t, k] <=
                        width * on[g, t] - start_cut * start[g, t] - stop_cut * stops_next[g, t],
                )
            end
        end
    end
    return nothing
end
