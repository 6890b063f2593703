# The contract, inward: one struct for each table of pyflex/engine/problem.py, and one array for
# each column, indexed by the table's axes. Power is in MW, energy in MWh, and every price in
# dollars per MW and hour.
#
# Nothing changes them. They are mutable so that Julia passes them by reference: copying so many
# fields into each of JuMP's closures makes the package much slower to compile and to run.

"The market's constants."
mutable struct Options
    period_hours::Float64
    lost_load_price::Float64
    surplus_price::Float64
    standby::Bool            # an offline award needs the binary u_RT of its tier, as under FO
    volume_penalty::Float64  # M
    self_up_price::Float64   # VC-up
    self_down_price::Float64 # VC-down
    award_hours::Float64     # how long real time may call on a period's flexibility
    award_periods::Int       # how many consecutive periods' flexibility it backs together
    drain_price::Float64     # for each MWh that storage is below its floor, each hour
end
axis_names(::Type{Options}) = ()

"Demand is what is certain: load less fixed injections."
mutable struct Periods
    demand_mw::Vector{Float64}
end
axis_names(::Type{Periods}) = (:period,)

"Thermal units. Minimum times are in periods, and `initial_*` is the state before the first."
mutable struct Units
    bus::Vector{Int}
    pmin_mw::Vector{Float64}
    pmax_mw::Vector{Float64}
    ramp_up_mw_per_h::Vector{Float64}
    ramp_down_mw_per_h::Vector{Float64}
    startup_mw::Vector{Float64}  # the most in the first period on
    shutdown_mw::Vector{Float64} # the most in the last
    min_up::Vector{Int}
    min_down::Vector{Int}
    offline_mw::Vector{Float64}  # the most that it can sell while it is off
    offline_rest::Vector{Int}    # for so many periods after a stop, it can sell nothing while off
    standby_usd::Vector{Float64} # the start-up cost that u_RT stands for, beside its fuel
    bid_up::Vector{Float64}
    bid_down::Vector{Float64}
    status_known::Vector{Bool} # if not, the first period has no start or stop
    initial_on::Vector{Bool}
    initial_periods_off::Vector{Float64}
    output_known::Vector{Bool}       # if not, the first period has no ramp limit
    initial_high_mw::Vector{Float64} # output above Pmin plus upward flexibility
    initial_low_mw::Vector{Float64}  # output above Pmin less downward flexibility
end
axis_names(::Type{Units}) = (:unit,)

"Bounds on each unit's status, and the costs that follow from it."
mutable struct Commitment
    on_min::Matrix{Bool}
    on_max::Matrix{Bool}
    cap_mw::Matrix{Float64}         # a further limit on output
    pmin_usd_per_h::Matrix{Float64} # no-load included
    start_share::Matrix{Float64}    # the share of a start's cost that counts: 0 where it is sunk
    start_fuel_usd::Matrix{Float64} # what a start costs beside `Startups`
    strike_up::Matrix{Float64}
    strike_down::Matrix{Float64}
    out::Matrix{Bool}          # an outage, which overrides minimum times and the limits of a stop
    derate_mw::Matrix{Float64} # what is lost of Pmax, and 0 where it is out
end
axis_names(::Type{Commitment}) = (:unit, :period)

"Blocks above Pmin, at rising prices."
mutable struct Offers
    mw::Array{Float64, 3}
    price::Array{Float64, 3}
end
axis_names(::Type{Offers}) = (:unit, :period, :block)

"Rising start-up costs by time off. The first holds for any time off."
mutable struct Startups
    periods_off::Matrix{Int}
    usd::Matrix{Float64}
end
axis_names(::Type{Startups}) = (:unit, :category)

"Limits on a unit's energy over some periods. One with an `over_price` of 0 is no limit."
mutable struct Budgets
    mwh::Matrix{Float64}
    over_price::Matrix{Float64} # of each MWh beyond it
end
axis_names(::Type{Budgets}) = (:unit, :budget)

"The periods whose energy counts toward each budget."
mutable struct BudgetPeriods
    counts::Matrix{Bool}
end
axis_names(::Type{BudgetPeriods}) = (:budget, :period)

"The reserve table. Real time either holds a reserve, or releases it to be dispatched as energy."
mutable struct Services
    upward::Vector{Bool}
    released::Vector{Bool}
    ramp_share::Vector{Float64}   # the MW of an hour's ramp that a MW takes
    swing_share::Vector{Float64}  # the part of a released MW that can be dispatched within the hour
    backed_hours::Vector{Float64} # how long storage must be able to sustain an award
    may_exceed::Vector{Bool}      # more may be awarded than is required
    deliverable::Vector{Bool}     # its awards flow in the limits that have a `deployed` share
    from_supplies::Vector{Bool}   # wind and solar may sell it, if it is downward
    supply_bid::Vector{Float64}
    counts_energy::Vector{Bool} # virtual supply adds to its requirement, and virtual demand takes
end
axis_names(::Type{Services}) = (:service,)

"Whether awards of the service `member` count toward `service`."
mutable struct Nesting
    counts::Matrix{Bool}
end
axis_names(::Type{Nesting}) = (:service, :member)

"Each requirement is a total that includes the services nested in it."
mutable struct Requirements
    mw::Matrix{Float64}
    wanted::Matrix{Bool}  # if not, nobody may be awarded it
    cost::Matrix{Float64} # what every seller adds to its bid
end
axis_names(::Type{Requirements}) = (:service, :period)

"Each requirement's demand curve, dearest step first. That step takes what the others do not."
mutable struct Steps
    mw::Array{Float64, 3}
    price::Array{Float64, 3}
end
axis_names(::Type{Steps}) = (:service, :period, :step)

"The most that a unit can deliver within a service's response time."
mutable struct ReserveOffers
    online_mw::Matrix{Float64}
    offline_mw::Matrix{Float64}
end
axis_names(::Type{ReserveOffers}) = (:unit, :service)

"FO's tiers. No other product has any."
mutable struct Tiers
    up_probability::Matrix{Float64}
    down_probability::Matrix{Float64}
end
axis_names(::Type{Tiers}) = (:period, :tier)

"The tiers in which a unit may sell: up or down while on, or up while off."
mutable struct FlexOffers
    up::Array{Bool, 3}
    down::Array{Bool, 3}
    offline::Array{Bool, 3}
    standby_min::Array{Bool, 3} # u_RT is fixed at 1
end
axis_names(::Type{FlexOffers}) = (:unit, :period, :tier)

"Wind and solar that can be scheduled from 0 to `mw`."
mutable struct Supplies
    bus::Matrix{Int}
    mw::Matrix{Float64}
    price::Matrix{Float64}
end
axis_names(::Type{Supplies}) = (:supply, :period)

"FO's buyers, as injections."
mutable struct Buyers
    bus::Matrix{Int}
    lowest_mw::Matrix{Float64} # P_1
    spill_max_mw::Matrix{Float64}
end
axis_names(::Type{Buyers}) = (:buyer, :period)

"P_(r+1) - P_r: the width of each buyer's tiers."
mutable struct Widths
    mw::Array{Float64, 3}
end
axis_names(::Type{Widths}) = (:buyer, :period, :tier)

"Storage."
mutable struct Stores
    bus::Vector{Int}
    power_mw::Vector{Float64}
    energy_mwh::Vector{Float64}
    efficiency::Vector{Float64} # all of the loss falls on charging
    initial_mwh::Vector{Float64}
    final_mwh::Vector{Float64} # the least at the end
    bid_up::Vector{Float64}
    bid_down::Vector{Float64}
end
axis_names(::Type{Stores}) = (:store,)

"Net output above `planned_mw` costs `up_price`, and below it saves `down_price`."
mutable struct StorePlans
    planned_mw::Matrix{Float64}
    up_price::Matrix{Float64}
    down_price::Matrix{Float64}
    floor_mwh::Matrix{Float64} # the energy to keep in store
    room_mwh::Matrix{Float64}  # the room to keep empty
    charging_min::Matrix{Bool} # bounds on the binary that is 1 to charge and 0 to discharge
    charging_max::Matrix{Bool}
    strike_up::Matrix{Float64}
    strike_down::Matrix{Float64}
    derate_mw::Matrix{Float64} # what is lost of its power
end
axis_names(::Type{StorePlans}) = (:store, :period)

mutable struct StoreServices
    barred::Matrix{Bool}
end
axis_names(::Type{StoreServices}) = (:store, :service)

"Each holds one flow back in one direction."
mutable struct Limits
    enforced::Matrix{Bool}
    room_mw::Matrix{Float64} # the limit, less the flow that certain injections drive
    deployed::Matrix{Float64} # the share of awards that flows too: negative for downward ones
    withdrawal_factor::Matrix{Float64} # the factor of where deliverable reserves are withdrawn
    overload_price::Matrix{Float64} # of a MW over the limit
    group::Matrix{Int} # the limit, counted from 0, whose overload is this one's too
end
axis_names(::Type{Limits}) = (:limit, :period)

"The flow that a MW at each bus drives. A participant's `bus` counts from 0."
mutable struct Factors
    factor::Matrix{Float64}
end
axis_names(::Type{Factors}) = (:limit, :bus)

"Controlled transfers. Their `bus` has the factors of a MW moved, and they inject nothing."
mutable struct Links
    bus::Matrix{Int}
    low_mw::Matrix{Float64}
    high_mw::Matrix{Float64}
end
axis_names(::Type{Links}) = (:link, :period)

"Blocks of energy at a price: supply up to a positive `mw`, or demand down to a negative one."
mutable struct Bids
    bus::Matrix{Int}
    mw::Matrix{Float64}
    price::Matrix{Float64}
    slack::Matrix{Bool}   # it is load to shed or surplus to dump, and not a participant's bid
    virtual::Matrix{Bool} # it is not physical energy, so it counts toward no reserve
end
axis_names(::Type{Bids}) = (:bid, :period)

"One scheduling problem, of any stage and product."
mutable struct Problem
    options::Options
    periods::Periods
    units::Units
    commitment::Commitment
    offers::Offers
    startups::Startups
    budgets::Budgets
    budget_periods::BudgetPeriods
    services::Services
    nesting::Nesting
    requirements::Requirements
    steps::Steps
    reserve_offers::ReserveOffers
    tiers::Tiers
    flex_offers::FlexOffers
    supplies::Supplies
    buyers::Buyers
    widths::Widths
    stores::Stores
    store_plans::StorePlans
    store_services::StoreServices
    limits::Limits
    factors::Factors
    links::Links
    bids::Bids
end
