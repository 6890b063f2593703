# A linear expression for JuMP's macros that is cheap to make. JuMP's own holds a hash table, and
# making those takes longer than HiGHS needs to solve a window of real time. This one holds no
# pointer either, so the garbage collector has nothing to follow in a model of any size.

"`left_factor` x `left` + `right_factor` x `right`. Each of the two is terms, as in `Linear`."
struct Sum
    left::Cint
    right::Cint
    left_factor::Float64
    right_factor::Float64
end

"The sums of the program that is being stated. So only one can be stated at a time."
const SUMS = Ref(Sum[])

new_sums!() = SUMS[] = Sum[]

"""
`constant` + `factor` x `terms`, which is a column, or minus the place of a `Sum`, or 0 for none. A
fixed variable is only a constant, and so costs nothing.
"""
struct Linear <: JuMP.AbstractJuMPScalar
    constant::Float64
    factor::Float64
    terms::Cint
end

constant_of(x::Real) = Linear(x, 0.0, 0)
variable_of(column::Integer) = Linear(0.0, 1.0, column)

"The column of a variable, or 0 if it is fixed."
column(x::Linear) = max(x.terms, Cint(0))

Base.convert(::Type{Linear}, x::Real) = constant_of(x)
Base.zero(::Type{Linear}) = constant_of(0.0)
Base.iszero(x::Linear) = iszero(x.constant) && iszero(x.terms)
Base.copy(x::Linear) = x

function Base.:+(x::Linear, y::Linear)
    constant = x.constant + y.constant
    iszero(y.terms) && return Linear(constant, x.factor, x.terms)
    iszero(x.terms) && return Linear(constant, y.factor, y.terms)
    sums = push!(SUMS[], Sum(x.terms, y.terms, x.factor, y.factor))
    return Linear(constant, 1.0, -length(sums))
end

Base.:*(a::Real, x::Linear) = Linear(a * x.constant, a * x.factor, x.terms * !iszero(a))
Base.:*(x::Linear, a::Real) = a * x
Base.:+(x::Linear, a::Real) = x + constant_of(a)
Base.:+(a::Real, x::Linear) = constant_of(a) + x
Base.:-(x::Linear) = -1.0 * x
Base.:-(x::Linear, y::Linear) = x + -y
Base.:-(x::Linear, a::Real) = x - constant_of(a)
Base.:-(a::Real, x::Linear) = constant_of(a) - x

"Call `visit(column, coefficient)` for each term. A column may come more than once."
function each_term(visit::Visit, sums::Vector{Sum}, terms::Cint, factor::Float64) where {Visit}
    while terms < 0
        # a long sum leans to the left
        (; left, right, left_factor, right_factor) = sums[-terms]
        each_term(visit, sums, right, factor * right_factor)
        terms, factor = left, factor * left_factor
    end
    terms > 0 && visit(terms, factor)
    return nothing
end

function evaluate(x::Linear, sums::Vector{Sum}, solution::Vector{Float64})
    return x.constant + x.factor * evaluate(x.terms, sums, solution)
end

function evaluate(terms::Cint, sums::Vector{Sum}, solution::Vector{Float64})
    terms >= 0 && return iszero(terms) ? 0.0 : solution[terms]
    (; left, right, left_factor, right_factor) = sums[-terms]
    return (
        left_factor * evaluate(left, sums, solution) +
            right_factor * evaluate(right, sums, solution)
    )::Float64
end
