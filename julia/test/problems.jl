# Small problems, written as the Arrow streams that Python would send.

const OPTIONS = (
    period_hours = 1.0,
    lost_load_price = 1000.0,
    surplus_price = 250.0,
    award_hours = 1.0,
    award_periods = 1,
    relax = true,
    time_limit_s = 60.0,
    version = 1,
)

"The stream of one table. Each given column is spread over its grid, and the others are zero."
function table_stream(kind, sizes, given)
    names = PyFlex.axis_names(kind)
    shape = isempty(names) ? (1,) : map(axis -> get(sizes, axis, 0), names)
    arrays = map(fieldnames(kind)) do name
        array = zeros(eltype(fieldtype(kind, name)), shape)
        array .= get(given, name, 0)
        return array
    end
    columns = NamedTuple{fieldnames(kind)}(arrays)
    return PyFlex.to_stream(isempty(names) ? columns : PyFlex.grid(names; columns...))
end

"""
Solve an hourly LP of must-run units that nothing else limits, and read its tables back.
`sizes` gives the other axes, and `changes` the columns that differ, by table.
"""
function solve_small(demand_mw, pmax_mw, price; sizes = (;), changes...)
    plain = (
        options = OPTIONS,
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
    streams = map(fieldnames(PyFlex.Problem)) do name
        given = merge(get(plain, name, (;)), get(changes, name, (;)))
        return name => table_stream(fieldtype(PyFlex.Problem, name), merge(usual, sizes), given)
    end
    answer = PyFlex.solve_streams(; streams...)
    return (; (Symbol(name) => Arrow.Table(stream) for (name, stream) in answer)...)
end
