"""
The scheduling problem of pyflex, in JuMP.

Day-ahead clearing, real-time commitment, dispatch and pricing are this one problem with different
tables. Read `problem.jl` for the data, `variables.jl` for the decisions, and `families/` for the
constraints and costs. They are plain JuMP: `formulate(Model(optimizer), problem, controls)` works
with any solver. `highs/` is the quick way from there to HiGHS.

An index is always the same letter, and its set is the capital:

    g unit      t, τ period     k offer block    c start-up category    s, n service
    r tier      j curve step    w wind or solar  b FO buyer             e store
    l limit     y DC link       d energy bid     q energy budget
"""
module PyFlex

import Arrow
import HiGHS
import JuMP
using JuMP: @constraint, @expression, @objective, @variable, AbstractModel, MOI
using PrecompileTools: @compile_workload

include("problem.jl")
include("controls.jl")
include("formulation.jl")
include("variables.jl")

include("families/commitment.jl")
include("families/minimum_times.jl")
include("families/startups.jl")
include("families/offers.jl")
include("families/capacity.jl")
include("families/ramping.jl")
include("families/budgets.jl")
include("families/offline.jl")
include("families/supplies.jl")
include("families/buyers.jl")
include("families/storage.jl")
include("families/storage_awards.jl")
include("families/reserves.jl")
include("families/flexibility.jl")
include("families/balance.jl")
include("families/network.jl")
include("formulate.jl")

include("highs/linear.jl")
include("highs/program.jl")
include("highs/scaling.jl")
include("highs/pulse.jl")
include("highs/solver.jl")
include("highs/crash.jl")
include("highs/basis.jl")

include("solve.jl")
include("solution.jl")
include("bridge.jl")
include("workload.jl")

end
