"""
The scheduling problem of pyflex, in JuMP.

Day-ahead clearing, real-time commitment, dispatch and pricing are this one problem with different
tables. Read `problem.jl` for the data, `variables.jl` for the decisions, and `families/` for the
constraints and costs. An index is always the same letter, and its set is the capital:

    g unit      t, τ period     k offer block    c start-up category    s, n service
    r tier      j IR step       w wind or solar  b FO buyer             e store
"""
module PyFlex

import Arrow
import HiGHS
import Tables
using JuMP: @constraint, @expression, @objective, @variable
using JuMP: AffExpr, ConstraintRef, MOI, Model, ScalarShape, VariableRef
using JuMP: add_to_expression!, all_variables, lower_bound, set_upper_bound, upper_bound
using JuMP: dual, objective_bound, objective_value, primal_status, termination_status, value
using JuMP: num_constraints, optimize!, set_attribute, set_silent, set_start_value
using JuMP: set_string_names_on_creation, set_time_limit_sec

include("problem.jl")
include("formulation.jl")
include("variables.jl")

include("families/commitment.jl")
include("families/minimum_times.jl")
include("families/startups.jl")
include("families/offers.jl")
include("families/capacity.jl")
include("families/ramping.jl")
include("families/offline.jl")
include("families/supplies.jl")
include("families/buyers.jl")
include("families/storage.jl")
include("families/storage_awards.jl")
include("families/reserves.jl")
include("families/flexibility.jl")
include("families/balance.jl")

include("solve.jl")
include("solution.jl")
include("tables.jl")

end
