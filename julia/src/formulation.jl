const MarketRow = ConstraintRef{
    Model,
    MOI.ConstraintIndex{MOI.ScalarAffineFunction{Float64}, MOI.EqualTo{Float64}},
    ScalarShape,
}

"The JuMP model, with the sets, variables and expressions that the constraint families share."
Base.@kwdef struct Formulation
    model::Model
    problem::Problem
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

    on::Matrix{VariableRef}
    start::Matrix{VariableRef}
    stop::Matrix{VariableRef}
    was_on::Matrix{AffExpr}
    stops_next::Matrix{AffExpr}

    blocks::Array{VariableRef, 3}
    above_min::Matrix{AffExpr}
    output::Matrix{AffExpr}

    reserve::Array{VariableRef, 3}
    offline_reserve::Array{VariableRef, 3}
    any_reserve::Array{AffExpr, 3}
    reserve_up::Matrix{AffExpr}
    reserve_down::Matrix{AffExpr}

    sell_up::Array{VariableRef, 3}
    sell_down::Array{VariableRef, 3}
    sell_offline::Array{VariableRef, 3}
    standby::Array{VariableRef, 3}
    flex_up::Matrix{AffExpr}
    flex_down::Matrix{AffExpr}

    supply::Matrix{VariableRef}
    supply_down::Matrix{VariableRef}
    buy_up::Array{VariableRef, 3}
    buy_down::Array{VariableRef, 3}
    self_up::Array{VariableRef, 3}
    self_down::Array{VariableRef, 3}
    spill::Matrix{VariableRef}

    charge::Matrix{VariableRef}
    discharge::Matrix{VariableRef}
    stored::Matrix{VariableRef}
    store_output::Matrix{AffExpr}
    store_reserve::Array{VariableRef, 3}
    store_up::Array{VariableRef, 3}
    store_down::Array{VariableRef, 3}

    lost_load::Vector{VariableRef}
    surplus::Vector{VariableRef}
    service_short::Matrix{VariableRef}
    service_spare::Matrix{VariableRef}
    step_short::Matrix{VariableRef}

    production_cost::Matrix{AffExpr} # energy, no-load and start-up, by unit and period
    total_cost::AffExpr
    markets::Dict{Symbol, Vector{MarketRow}}
end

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
        J = axes(steps.mw, 2),
        W = axes(supplies.mw, 1),
        B = axes(buyers.lowest_mw, 1),
        E = axes(stores.power_mw, 1),
    )
end

"Add dollars to the objective."
function add_cost!(m::Formulation, cost)
    add_to_expression!(m.total_cost, cost)
    return nothing
end

"Add dollars of energy, no-load or start-up cost, which the solution also reports by unit."
function add_production_cost!(m::Formulation, g::Int, t::Int, cost)
    add_to_expression!(m.production_cost[g, t], cost)
    add_cost!(m, cost)
    return nothing
end

"""
Clear a market: supply less demand is zero in each cell of `excess`, and the dual is a price.

A `priced` problem has no such rows, and is paid the guessed price for its excess instead. That
is a Lagrangian relaxation, so its objective is a lower bound.
"""
function clear!(m::Formulation, market::Symbol, excess::AbstractArray, guess::AbstractArray)
    (; model, h) = m
    (; options) = m.problem
    rows = MarketRow[]
    for cell in eachindex(excess, guess)
        excess_mw = convert(AffExpr, excess[cell])
        if options.priced
            add_cost!(m, -h * guess[cell] * excess_mw)
        else
            push!(rows, @constraint(model, excess_mw == 0))
        end
    end
    m.markets[market] = rows
    return nothing
end

"The `n` periods that end with `t`, as far as they are within the horizon."
last_periods(t::Int, n::Int) = max(1, t - n + 1):t
