# A linear expression for JuMP's macros that is cheap to make. JuMP's own holds a hash table, and
# making those takes longer than HiGHS needs to solve a window of real time.

"A column of the program, or else `left_factor` x `left` + `right_factor` x `right`."
mutable struct Terms
    column::Cint
    left::Union{Terms, Nothing}
    right::Union{Terms, Nothing}
    left_factor::Float64
    right_factor::Float64
end

"`constant` + `factor` x `terms`. A fixed variable is only a constant, and so costs nothing."
struct Linear <: JuMP.AbstractJuMPScalar
    constant::Float64
    factor::Float64
    terms::Union{Terms, Nothing}
end

constant_of(x::Real) = Linear(x, 0.0, nothing)
variable_of(column::Integer) = Linear(0.0, 1.0, Terms(column, nothing, nothing, 0.0, 0.0))

"The column of a variable, or 0 if it is fixed."
column(x::Linear) = isnothing(x.terms) ? Cint(0) : x.terms.column

Base.convert(::Type{Linear}, x::Real) = constant_of(x)
Base.zero(::Type{Linear}) = constant_of(0.0)
Base.iszero(x::Linear) = iszero(x.constant) && isnothing(x.terms)
Base.copy(x::Linear) = x

function Base.:+(x::Linear, y::Linear)
    constant = x.constant + y.constant
    isnothing(y.terms) && return Linear(constant, x.factor, x.terms)
    isnothing(x.terms) && return Linear(constant, y.factor, y.terms)
    return Linear(constant, 1.0, Terms(0, x.terms, y.terms, x.factor, y.factor))
end

Base.:*(a::Real, x::Linear) = Linear(a * x.constant, a * x.factor, iszero(a) ? nothing : x.terms)
Base.:*(x::Linear, a::Real) = a * x
Base.:+(x::Linear, a::Real) = x + constant_of(a)
Base.:+(a::Real, x::Linear) = constant_of(a) + x
Base.:-(x::Linear) = -1.0 * x
Base.:-(x::Linear, y::Linear) = x + -y
Base.:-(x::Linear, a::Real) = x - constant_of(a)
Base.:-(a::Real, x::Linear) = constant_of(a) - x

"Call `visit(column, coefficient)` for each term. A column may come more than once."
function each_term(visit::Visit, terms::Union{Terms, Nothing}, factor::Float64) where {Visit}
    while !isnothing(terms)
        # a long sum leans to the left
        if terms.column > 0
            visit(terms.column, factor)
        else
            each_term(visit, terms.right, factor * terms.right_factor)
        end
        terms, factor = terms.left, factor * terms.left_factor
    end
    return nothing
end

evaluate(x::Linear, solution::Vector{Float64}) = x.constant + x.factor * evaluate(x.terms, solution)

function evaluate(terms::Union{Terms, Nothing}, solution::Vector{Float64})
    isnothing(terms) && return 0.0
    terms.column > 0 && return solution[terms.column]
    left, right = evaluate(terms.left, solution), evaluate(terms.right, solution)
    return (terms.left_factor * left + terms.right_factor * right)::Float64
end
