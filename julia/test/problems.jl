# Small problems, written as the requests that Python would send.

const OPTIONS = (
    period_hours = 1.0,
    lost_load_price = 1000.0,
    surplus_price = 250.0,
    award_hours = 1.0,
    award_periods = 1,
)
const SOLVER_OPTIONS = (relax = true, time_limit_s = 60.0, version = PyFlex.CONTRACT_VERSION)

"""
An hourly LP of must-run units that nothing else limits. `sizes` gives the other axes, and
`changes` the columns that differ, by table.
"""
function small(demand_mw, pmax_mw, price; sizes = (;), changes...)
    plain = (
        options = OPTIONS,
        solver_options = SOLVER_OPTIONS,
        periods = (demand_mw = demand_mw,),
        units = (
            pmax_mw = pmax_mw,
            startup_mw = pmax_mw,
            shutdown_mw = pmax_mw,
            ramp_up_mw_per_h = 1.0e4,
            ramp_down_mw_per_h = 1.0e4,
            min_up = 1,
            min_down = 1,
        ),
        commitment = (on_min = true, on_max = true, cap_mw = pmax_mw, start_share = 1),
        offers = (mw = pmax_mw, price = price),
    )
    usual = (period = length(demand_mw), unit = length(pmax_mw), block = 1, category = 1)
    request = PyFlex.blank_request(merge(usual, sizes))
    for tables in (pairs(plain), changes), (table, columns) in tables
        for (name, numbers) in pairs(columns)
            request["$table.$name"] .= numbers
        end
    end
    return request
end

solve_small(arguments...; changes...) = PyFlex.round_trip(small(arguments...; changes...))
