# The state that an earlier solution left may overstep a fixed unit's limit by this much.
const TOLERANCE = 1.0e-6

"""
A JuMP model that is gathered as a sparse matrix for HiGHS:

    min cost x + offset, with lower <= x <= upper and row_lower <= entries x <= row_upper

A fixed variable becomes a constant, and a row that cannot bind is left out. So HiGHS needs no
presolve, and can start from an earlier basis. Where bounds cross, the lower one holds.
"""
Base.@kwdef mutable struct Program <: AbstractModel
    lower::Vector{Float64} = Float64[]
    upper::Vector{Float64} = Float64[]
    cost::Vector{Float64} = Float64[]
    offset::Float64 = 0.0
    integers::Vector{Cint} = Cint[]
    guessed::Vector{Cint} = Cint[] # the columns that have a start value
    guesses::Vector{Float64} = Float64[]

    row_lower::Vector{Float64} = Float64[]
    row_upper::Vector{Float64} = Float64[]
    row_ends::Vector{Cint} = Cint[0] # after a 0, the place of each row's last entry
    entry_columns::Vector{Cint} = Cint[]
    entries::Vector{Float64} = Float64[]
    last_place::Vector{Cint} = Cint[] # of each column among the entries
    infeasible::Bool = false          # a row of constants does not hold

    sums::Vector{Sum} = new_sums!()
    named::Dict{Symbol, Any} = Dict{Symbol, Any}()
end

expression_type(::Program) = Linear
JuMP.object_dictionary(program::Program) = program.named
JuMP.set_string_names_on_creation(::Program) = false

places(program::Program, row::Integer) = (program.row_ends[row] + 1):program.row_ends[row + 1]

"The row of each cell of a market, or 0 where nothing can be traded."
market_rows(m::Formulation{Program}, market::Symbol) = Vector{Cint}(get(m.markets, market, []))

function JuMP.add_variable(program::Program, variable::JuMP.ScalarVariable, ::String)
    (; has_lb, has_ub, lower_bound, upper_bound, integer, has_start, start) = variable.info
    has_lb && has_ub || error("every variable needs both of its bounds")
    upper_bound > lower_bound || return constant_of(lower_bound)
    push!(program.lower, lower_bound)
    push!(program.upper, upper_bound)
    push!(program.last_place, 0)
    at = length(program.lower)
    integer && push!(program.integers, at)
    if has_start
        push!(program.guessed, at)
        push!(program.guesses, start)
    end
    return variable_of(at)
end

function JuMP.add_constraint(program::Program, row::JuMP.ScalarConstraint, ::String)
    (; lower, upper) = MOI.Interval(row.set)
    return add_row!(program, row.func, lower, upper)
end

"Returns the row's number, or 0 if it is left out."
function add_row!(program::Program, row::Linear, lower::Float64, upper::Float64)
    lower, upper, before = lower - row.constant, upper - row.constant, last(program.row_ends)
    least, most = gather_entries!(program, row, before)
    if length(program.entries) == before
        program.infeasible |= lower > TOLERANCE || upper < -TOLERANCE
    elseif least < lower - 1.0e-9 || most > upper + 1.0e-9 || lower == upper
        push!(program.row_lower, lower)
        push!(program.row_upper, upper)
        push!(program.row_ends, length(program.entries))
        return length(program.row_lower)
    else
        resize!(program.entry_columns, before)
        resize!(program.entries, before)
    end
    return 0
end

"Append one entry for each column of the row. Returns the least and the most that they add up to."
function gather_entries!(program::Program, row::Linear, before::Cint)
    iszero(row.terms) && return 0.0, 0.0
    (; entries, entry_columns, last_place) = program
    each_term(program.sums, row.terms, row.factor) do at, coefficient
        if last_place[at] > 0
            entries[last_place[at]] += coefficient
        else
            push!(entry_columns, at)
            last_place[at] = length(push!(entries, coefficient))
        end
        return nothing
    end
    least, most, kept = 0.0, 0.0, Int(before)
    for place in (before + 1):length(entries)
        at, coefficient = entry_columns[place], entries[place]
        last_place[at] = 0
        iszero(coefficient) && continue
        kept += 1
        entry_columns[kept], entries[kept] = at, coefficient
        least += coefficient * (coefficient > 0 ? program.lower[at] : program.upper[at])
        most += coefficient * (coefficient > 0 ? program.upper[at] : program.lower[at])
    end
    resize!(entry_columns, kept)
    resize!(entries, kept)
    return least, most
end

function JuMP.set_objective(program::Program, sense::MOI.OptimizationSense, total::Linear)
    sense == MOI.MIN_SENSE || error("a Program is minimised")
    cost = zeros(length(program.lower))
    each_term((at, usd) -> cost[at] += usd, program.sums, total.terms, total.factor)
    program.cost, program.offset = cost, total.constant
    return nothing
end
