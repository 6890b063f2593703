# One LP's basis as the start of another, which may have other units and later periods. Columns and
# rows are matched by keys. A wrong match costs time, and changes no answer.

"Which units and periods of earlier problems this problem's are."
struct Labels
    units::Vector{Int}
    first_period::Int
end

"The keys of an LP's columns and of its rows."
struct Keys
    columns::Vector{UInt}
    rows::Vector{UInt}
end

# The named variables, by what their axes begin with.
const BY_UNIT = [
    :on,
    :start,
    :stop,
    :blocks,
    :reserve,
    :offline_reserve,
    :sell_up,
    :sell_down,
    :sell_offline,
    :over_budget,
]
const BY_TIER = [:sell_up, :sell_down, :sell_offline]
const BY_PERIOD = [:lost_load, :surplus]
const BY_OTHER = [
    :supply,
    :supply_reserve,
    :buy_up,
    :buy_down,
    :self_up,
    :self_down,
    :spill,
    :charge,
    :discharge,
    :stored,
    :store_reserve,
    :store_up,
    :store_down,
    :charging,
    :raised,
    :lowered,
    :strayed,
    :step_short,
    :service_spare,
    :transfer,
    :accepted,
    :overload,
    :unused,
]

"""
A column's key is its variable's name and labels. A market's row is known by its cell. Any other
row is known by its entries in its latest period, as the first period of a window has no earlier.
A unit's tiers count as one there, so that a row keeps its key when more of them are opened.
"""
function lp_keys(m::Formulation{Program}, labels::Labels)
    program = m.model
    columns, periods = zeros(UInt, length(program.lower)), zeros(Int, length(program.lower))
    kinds = zero(columns)
    for name in [BY_UNIT; BY_PERIOD; BY_OTHER]
        array = program[name]::Union{Vector{Linear}, Matrix{Linear}, Array{Linear, 3}}
        cube = reshape(array, size(array, 1), size(array, 2), size(array, 3))
        key_columns!(columns, kinds, periods, name, cube, labels)
    end
    rows, seen = zeros(UInt, length(program.row_lower)), Set{UInt}()
    for row in eachindex(rows)
        latest = maximum(place -> periods[program.entry_columns[place]], places(program, row))
        key, kind = UInt(0), UInt(0)
        for place in places(program, row)
            at = program.entry_columns[place]
            if periods[at] == latest && kinds[at] != kind
                kind = kinds[at]
                key += hash(program.entries[place], kind)
            end
        end
        while key in seen
            key = hash(key)
        end
        push!(seen, key)
        rows[row] = key
    end
    for market in keys(m.markets), (cell, row) in enumerate(market_rows(m, market))
        # Services and limits are the first axis of their markets, and periods of the others.
        if market in (:reserves, :limits)
            period, whose = fldmod1(cell, length(market == :reserves ? m.S : m.L))
        else
            whose, period = fldmod1(cell, length(m.T))
        end
        row > 0 && (rows[row] = hash((whose, period + labels.first_period), hash(market)))
    end
    return Keys(columns, rows)
end

function key_columns!(
    columns::Vector{UInt},
    kinds::Vector{UInt},
    periods::Vector{Int},
    name::Symbol,
    array::Array{Linear, 3},
    labels::Labels,
)
    by_unit, period_first = name in BY_UNIT, name in BY_PERIOD
    by_tier, seed = name in BY_TIER, hash(name)
    for cell in CartesianIndices(array)
        at = column(array[cell])
        at > 0 || continue
        whose, period = period_first ? (cell[2], cell[1]) : (cell[1], cell[2])
        periods[at] = period + labels.first_period
        own = hash((by_unit ? labels.units[whose] : whose, periods[at]), seed)
        columns[at] = hash(cell[3], own)
        kinds[at] = by_tier ? own : columns[at]
    end
    return nothing
end

"Give each of `keys` that is among the `known` the status that it had there."
function carry!(status::Vector{Cint}, keys::Vector{UInt}, known::Vector{UInt}, had::Vector{Cint})
    by_key = sizehint!(Dict{UInt, Cint}(), 2 * length(known))
    for (key, was) in zip(known, had)
        iszero(key) || (by_key[key] = was)
    end
    for (at, key) in enumerate(keys)
        status[at] = get(by_key, key, status[at])
    end
    return nothing
end
