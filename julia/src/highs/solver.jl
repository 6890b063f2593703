# A `Program` in HiGHS, on one thread, through the C API that HiGHS.jl wraps.

const DEVEX = 1
const LONG_LP_ROWS = 40_000 # a smaller LP ends within seconds, and a call at each step would slow it

# For a MILP that has a schedule to start from. pyflex/engine/highs/solver.py gives the reasons.
const LIGHT_SEARCH = Pair{
    String,
    Union{Bool, Int},
}[
    "mip_find_analytic_centre" => false,
    "mip_heuristic_run_feasibility_jump" => false,
    "mip_heuristic_run_root_reduced_cost" => false,
    "mip_pool_soft_limit" => 30,
    "mip_allow_cut_separation_at_nodes" => false,
    "mip_pscost_minreliable" => 0,
]

"HiGHS holds much memory that Julia does not see, so `close` this as soon as it is done with."
mutable struct Solver
    highs::Ptr{Cvoid}
    program::Program
    scales::Scales
end

"The value of each column and the dual of each row, if a solution was found."
struct Answer
    found::Bool
    timed_out::Bool
    objective_usd::Float64
    bound_usd::Float64
    x::Vector{Float64}
    duals::Vector{Float64}
end

no_answer(timed_out::Bool, bound_usd::Float64) = Answer(false, timed_out, Inf, bound_usd, [], [])

function Solver(program::Program, solver_options::SolverOptions)
    scales = solver_options.relax ? by_ranges(program) : unscaled(program)
    solver = Solver(HiGHS.Highs_create(), program, scales)
    set_option!(solver, "output_flag", false)
    set_option!(solver, "threads", 1)
    set_option!(solver, "time_limit", solver_options.time_limit_s)
    set_option!(solver, "small_matrix_value", 1.0e-12) # or else it drops the smallest factors
    if solver_options.relax
        set_option!(solver, "presolve", "off")
        set_option!(solver, "simplex_scale_strategy", 0)
    end
    integrality = zeros(Cint, length(program.lower))
    integrality[program.integers] .= HiGHS.kHighsVarTypeInteger
    status = HiGHS.Highs_passMip(
        solver.highs,
        length(program.lower),
        length(program.row_lower),
        length(program.entries),
        HiGHS.kHighsMatrixFormatRowwise,
        HiGHS.kHighsObjSenseMinimize,
        program.offset,
        program.cost .* scales.columns,
        program.lower ./ scales.columns,
        program.upper ./ scales.columns,
        program.row_lower .* scales.rows,
        program.row_upper .* scales.rows,
        program.row_ends,
        from_zero(program.entry_columns),
        scaled_entries(program, scales),
        integrality,
    )
    check(status, "load the model")
    return solver
end

function Base.close(solver::Solver)
    solver.highs == C_NULL || HiGHS.Highs_destroy(solver.highs)
    solver.highs = C_NULL
    return nothing
end

from_zero(indices::Vector{Cint}) = indices .- Cint(1)

function check(status::Cint, task::String)
    status == HiGHS.kHighsStatusError && error("HiGHS could not $task")
    return nothing
end

"Options only tune, so one that this version of HiGHS does not have is passed over."
function set_option!(solver::Solver, name::String, setting::Union{Bool, Int, Float64, String})
    if setting isa Bool
        HiGHS.Highs_setBoolOptionValue(solver.highs, name, setting)
    elseif setting isa Int
        HiGHS.Highs_setIntOptionValue(solver.highs, name, setting)
    elseif setting isa Float64
        HiGHS.Highs_setDoubleOptionValue(solver.highs, name, setting)
    else
        HiGHS.Highs_setStringOptionValue(solver.highs, name, setting)
    end
    return nothing
end

"HiGHS refuses to run with other `threads` than the last model had, which may be a user's own."
function run!(solver::Solver)
    HiGHS.Highs_resetGlobalScheduler(true)
    whole = !isempty(solver.program.integers)
    if whole || length(solver.program.row_lower) >= LONG_LP_ROWS
        listen!(solver.highs, whole)
    end
    status = HiGHS.Highs_run(solver.highs)
    HiGHS.Highs_resetGlobalScheduler(true)
    return status
end

"""
Solve without the rows `markets` first. Those steps are cheap, as each touches one unit, and at
good guessed prices they leave few of the dear ones to take.
"""
function start_without!(solver::Solver, markets::Vector{Cint})
    isempty(markets) && return nothing
    (; program, scales) = solver
    change!(lower, upper) = HiGHS.Highs_changeRowsBoundsBySet(
        solver.highs,
        length(markets),
        from_zero(markets),
        lower .* scales.rows[markets],
        upper .* scales.rows[markets],
    )
    check(change!(-Inf, Inf), "free the markets")
    run!(solver)
    check(change!(program.row_lower[markets], program.row_upper[markets]), "restore the markets")
    return nothing
end

"Start from these statuses. They need not be a basis: HiGHS repairs them."
function start_from!(solver::Solver, columns::Vector{Cint}, rows::Vector{Cint})
    HiGHS.Highs_setBasis(solver.highs, columns, rows)
    return nothing
end

"The status of each column and of each row, where the last solve ended."
function statuses(solver::Solver)
    columns, rows = zeros(Cint, length(solver.scales.columns)),
        zeros(Cint, length(solver.scales.rows))
    check(HiGHS.Highs_getBasis(solver.highs, columns, rows), "give its basis")
    return columns, rows
end

function change_bounds!(
    solver::Solver,
    columns::Vector{Cint},
    lower::Vector{Float64},
    upper::Vector{Float64},
)
    unit = solver.scales.columns[columns]
    status = HiGHS.Highs_changeColsBoundsBySet(
        solver.highs,
        length(columns),
        from_zero(columns),
        lower ./ unit,
        upper ./ unit,
    )
    return check(status, "change bounds")
end

model_status(solver::Solver) = HiGHS.Highs_getModelStatus(solver.highs)
is_optimal(solver::Solver) = model_status(solver) == HiGHS.kHighsModelStatusOptimal
is_timed_out(solver::Solver) = model_status(solver) == HiGHS.kHighsModelStatusTimeLimit

"An LP counts only at its optimum."
function solve_lp!(solver::Solver)
    run!(solver)
    if !(is_optimal(solver) || is_timed_out(solver))
        # The way that it was started must never be the reason for a failure.
        HiGHS.Highs_clearSolver(solver.highs)
        set_option!(solver, "presolve", "on")
        check(run!(solver), "solve an LP")
    end
    is_optimal(solver) || return no_answer(is_timed_out(solver), -Inf)
    objective_usd = HiGHS.Highs_getObjectiveValue(solver.highs)
    return Answer(true, false, objective_usd, objective_usd, read_solution(solver)...)
end

"A MILP also counts with the best schedule at a limit."
function solve_milp!(solver::Solver, solver_options::SolverOptions)
    (; highs, program) = solver
    set_option!(solver, "mip_rel_gap", solver_options.gap_share)
    set_option!(solver, "mip_abs_gap", max(solver_options.gap_usd, 1.0e-6))
    if solver_options.root_only
        set_option!(solver, "mip_max_nodes", 1)
        set_option!(solver, "mip_allow_restart", false)
    end
    if solver_options.has_guess && !isempty(program.guessed)
        for (name, setting) in LIGHT_SEARCH
            set_option!(solver, name, setting)
        end
        guessed = from_zero(program.guessed)
        HiGHS.Highs_setSparseSolution(highs, length(guessed), guessed, program.guesses)
    end
    check(run!(solver), "solve a MILP")
    primal, bound_usd, timed_out = Ref{Cint}(0), Ref(-Inf), is_timed_out(solver)
    HiGHS.Highs_getIntInfoValue(highs, "primal_solution_status", primal)
    HiGHS.Highs_getDoubleInfoValue(highs, "mip_dual_bound", bound_usd)
    if primal[] != HiGHS.kHighsSolutionStatusFeasible
        return no_answer(timed_out, timed_out && !isempty(program.integers) ? bound_usd[] : -Inf)
    end
    objective_usd = HiGHS.Highs_getObjectiveValue(highs)
    proven_usd = isempty(program.integers) ? objective_usd : bound_usd[]
    return Answer(true, timed_out, objective_usd, proven_usd, read_solution(solver)...)
end

"The values, without the solver's tolerance beyond their bounds, and the duals."
function read_solution(solver::Solver)
    (; program, scales) = solver
    x, duals = zeros(length(scales.columns)), zeros(length(scales.rows))
    HiGHS.Highs_getSolution(solver.highs, x, C_NULL, C_NULL, duals)
    return clamp.(x .* scales.columns, program.lower, program.upper), duals .* scales.rows
end
