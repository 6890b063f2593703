"A unit's energy in a budget's periods is within that budget, or pays for each MWh over."
function add_budgets!(m::Formulation)
    (; model, h, G, T, Q, output, over_budget) = m
    (; budgets, budget_periods) = m.problem
    for g in G, q in Q
        budgets.over_price[g, q] > 0 || continue
        m.budget_rows[g, q] = @constraint(
            model,
            sum(h * budget_periods.counts[q, t] * output[g, t] for t in T) - over_budget[g, q] <=
                budgets.mwh[g, q],
        )
        add_cost!(m, budgets.over_price[g, q] * over_budget[g, q])
    end
    return nothing
end
