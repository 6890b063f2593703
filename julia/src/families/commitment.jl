"Starts and stops follow the status."
function add_commitment!(m::Formulation)
    (; model, G, T, on, was_on, start, stop) = m
    (; units) = m.problem
    for g in G, t in T
        if is_linked(units, g, t)
            @constraint(model, on[g, t] - was_on[g, t] == start[g, t] - stop[g, t])
        end
    end
    return nothing
end
