"A problem in JuMP and in HiGHS. An LP is kept, as the start of related ones."
mutable struct Session
    formulation::Formulation{Program, Linear}
    solver::Solver
    labels::Labels
    keys::Union{Keys, Nothing}
end

function Session(problem::Problem, controls::Controls, labels::Labels)
    m = formulate(Program(), problem, controls)
    return Session(m, Solver(m.model, controls.solver_options), labels, nothing)
end

function lp_keys(session::Session)
    if isnothing(session.keys)
        session.keys = lp_keys(session.formulation, session.labels)
    end
    return session.keys::Keys
end

"Solve a new session. An LP starts from the `earlier` ones, of which the first counts most."
function solve!(session::Session, earlier::Vector{Session})
    (; formulation, solver) = session
    (; solver_options, limit_guess) = formulation.controls
    if solver.program.infeasible
        return no_answer(false, -Inf)
    elseif !solver_options.relax
        return solve_milp!(solver, solver_options)
    end
    # Steepest-edge weights repay their cost only from cold, with the markets of a tiered product
    # or of flexibility under priced limits.
    congested = any(!iszero, limit_guess.price)
    if !isempty(earlier) || length(formulation.R) + congested <= 1
        set_option!(solver, "simplex_dual_edge_weight_strategy", DEVEX)
    end
    if isempty(earlier)
        start_from!(solver, crashed(solver.program)...)
        markets = Cint[
            row
            for name in keys(formulation.markets)
            for row in market_rows(formulation, name)
        ]
        start_without!(solver, sort!(filter!(>(0), markets)))
    else
        start_from_earlier!(session, earlier)
    end
    return solve_lp!(solver)
end

"New rows are basic, and new columns are not."
function start_from_earlier!(session::Session, earlier::Vector{Session})
    keys = lp_keys(session)
    columns = fill(HiGHS.kHighsBasisStatusLower, length(keys.columns))
    rows = fill(HiGHS.kHighsBasisStatusBasic, length(keys.rows))
    for other in reverse(earlier)
        known, (had_columns, had_rows) = lp_keys(other), statuses(other.solver)
        carry!(columns, keys.columns, known.columns, had_columns)
        carry!(rows, keys.rows, known.rows, had_rows)
    end
    return start_from!(session.solver, columns, rows)
end

"Solve an LP again from where it ended, with bounds on status that are no looser than its first."
function solve_within!(session::Session, on_min::Matrix{Bool}, on_max::Matrix{Bool})
    (; formulation, solver) = session
    columns = column.(formulation.on)
    free = columns .> 0
    change_bounds!(solver, columns[free], Float64.(on_min[free]), Float64.(on_max[free]))
    return solve_lp!(solver)
end
