"""
The JuMP model, with the sets, variables and expressions that the constraint families share. `X` is
the model's type of linear expression.
"""
mutable struct Formulation{M <: AbstractModel, X}
    model::M
    problem::Problem
    controls::Controls
    h::Float64 # the hours in a period

    G::Base.OneTo{Int}
    T::Base.OneTo{Int}
    K::Base.OneTo{Int}
    C::Base.OneTo{Int}
    S::Base.OneTo{Int}
    S_up::Vector{Int}
    S_down::Vector{Int}
    R::Base.OneTo{Int}
    J::Base.OneTo{Int}
    W::Base.OneTo{Int}
    B::Base.OneTo{Int}
    E::Base.OneTo{Int}
    L::Base.OneTo{Int}
    Y::Base.OneTo{Int}
    D::Base.OneTo{Int}
    Q::Base.OneTo{Int}

    on::Matrix{X}
    start::Matrix{X}
    stop::Matrix{X}
    was_on::Matrix{X}
    stops_next::Matrix{X}

    blocks::Array{X, 3}
    above_min::Matrix{X}
    output::Matrix{X}
    over_budget::Matrix{X}

    reserve::Array{X, 3}
    offline_reserve::Array{X, 3}
    any_reserve::Array{X, 3}
    reserve_up::Matrix{X} # every upward reserve of a running unit
    reserve_down::Matrix{X}
    held_up::Matrix{X} # those that real time does not release
    held_down::Matrix{X}

    sell_up::Array{X, 3}
    sell_down::Array{X, 3}
    sell_offline::Array{X, 3}
    standby::Array{X, 3}
    options_up::Matrix{X} # of a running unit, over all tiers
    options_down::Matrix{X}
    swing_up::Matrix{X} # what real time may dispatch within the hour
    swing_down::Matrix{X}

    supply::Matrix{X}
    supply_reserve::Array{X, 3}
    buy_up::Array{X, 3}
    buy_down::Array{X, 3}
    self_up::Array{X, 3}
    self_down::Array{X, 3}
    spill::Matrix{X}
    buyer_output::Matrix{X}

    charge::Matrix{X}
    discharge::Matrix{X}
    stored::Matrix{X}
    store_output::Matrix{X}
    store_reserve::Array{X, 3}
    store_up::Array{X, 3}
    store_down::Array{X, 3}

    lost_load::Vector{X}
    surplus::Vector{X}
    service_short::Matrix{X}
    service_spare::Matrix{X}
    step_short::Array{X, 3}

    transfer::Matrix{X}
    accepted::Matrix{X}
    overload::Matrix{X}
    unused::Matrix{X}

    production_cost::Matrix{X}         # energy, no-load and start-up, by unit and period
    costs::Vector{X}                   # the terms of the objective
    markets::Dict{Symbol, Vector{Any}} # the rows of each market
    budget_rows::Matrix{Any}           # `nothing` where a unit has no such budget

    Formulation{M, X}() where {M, X} = new{M, X}()
end

"Set the fields of these names."
function share!(m::Formulation, parts::NamedTuple)
    @nospecialize parts
    for at in 1:nfields(parts)
        setproperty!(m, fieldname(typeof(parts), at), getfield(parts, at))
    end
    return nothing
end

expression_type(::JuMP.Model) = JuMP.AffExpr

function index_sets(problem::Problem)
    (; units, periods, offers, startups, services, tiers, steps, supplies, buyers, stores) = problem
    return (
        G = axes(units.pmax_mw, 1),
        T = axes(periods.demand_mw, 1),
        K = axes(offers.mw, 3),
        C = axes(startups.usd, 2),
        S = axes(services.upward, 1),
        S_up = findall(services.upward),
        S_down = findall(!, services.upward),
        R = axes(tiers.up_probability, 2),
        J = axes(steps.mw, 3),
        W = axes(supplies.mw, 1),
        B = axes(buyers.lowest_mw, 1),
        E = axes(stores.power_mw, 1),
        L = axes(problem.limits.enforced, 1),
        Y = axes(problem.links.bus, 1),
        D = axes(problem.bids.bus, 1),
        Q = axes(problem.budgets.mwh, 2),
    )
end

"Add dollars to the objective."
function add_cost!(m::Formulation, cost)
    iszero(cost) || push!(m.costs, cost)
    return nothing
end

"Add dollars of energy, no-load or start-up cost, which the solution also reports by unit."
function add_production_cost!(m::Formulation, g::Int, t::Int, cost)
    m.production_cost[g, t] += cost
    add_cost!(m, cost)
    return nothing
end

"""
Clear a market: supply less demand is zero in each cell of `excess`. The price is the `guess` plus
the row's dual.

Paying the guessed price for the excess changes no solution while the row is there, and starts the
dual simplex near the end. A `priced` problem has no such rows. That is a Lagrangian relaxation,
so its objective is a lower bound.
"""
function clear!(m::Formulation, market::Symbol, excess::AbstractArray, guess::AbstractArray)
    (; model, h) = m
    (; solver_options) = m.controls
    m.markets[market] = []
    for cell in eachindex(excess)
        add_cost!(m, -h * guess[cell] * excess[cell])
        if !solver_options.priced
            push!(m.markets[market], @constraint(model, excess[cell] == 0))
        end
    end
    return nothing
end

"The `n` periods that end with `t`, as far as they are within the horizon."
last_periods(t::Int, n::Int) = max(1, t - n + 1):t
