# What pyflex/engine/request.py adds to a problem: how to solve it, and guesses at its solution.

const CONTRACT_VERSION = 6

mutable struct SolverOptions
    relax::Bool     # binaries may be fractions, so the problem is an LP and has duals
    priced::Bool    # the markets' rows are dropped, and charged at the guessed prices
    has_guess::Bool # the guessed commitment and standby are a feasible schedule
    root_only::Bool # a MILP stops before it branches, with what it has found and proven
    gap_share::Float64
    gap_usd::Float64
    time_limit_s::Float64
    version::Int
end
axis_names(::Type{SolverOptions}) = ()

mutable struct EnergyGuess
    price::Vector{Float64}
end
axis_names(::Type{EnergyGuess}) = (:period,)

mutable struct ReserveGuess
    price::Matrix{Float64}
end
axis_names(::Type{ReserveGuess}) = (:service, :period)

mutable struct TierGuess
    up_price::Matrix{Float64}
    down_price::Matrix{Float64}
end
axis_names(::Type{TierGuess}) = (:period, :tier)

mutable struct LimitGuess
    price::Matrix{Float64}
end
axis_names(::Type{LimitGuess}) = (:limit, :period)

mutable struct CommitmentGuess
    on::Matrix{Bool}
end
axis_names(::Type{CommitmentGuess}) = (:unit, :period)

mutable struct StandbyGuess
    standby::Array{Bool, 3}
end
axis_names(::Type{StandbyGuess}) = (:unit, :period, :tier)

"None of these changes the problem's optimum."
mutable struct Controls
    solver_options::SolverOptions
    energy_guess::EnergyGuess
    reserve_guess::ReserveGuess
    tier_guess::TierGuess
    limit_guess::LimitGuess
    commitment_guess::CommitmentGuess
    standby_guess::StandbyGuess
end
