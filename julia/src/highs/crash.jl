# A first basis that has taken many of the dual simplex's steps at once.
# pyflex/engine/highs/crash.py gives the reasons.

const BROKEN = 1.0e-7

"The statuses of the columns and of the rows. The basis is dual feasible."
function crashed(program::Program)
    (; cost, entries, entry_columns) = program
    at_upper, taken = cost .< 0, falses(length(cost))
    x = ifelse.(at_upper, program.upper, program.lower)
    columns = ifelse.(at_upper, HiGHS.kHighsBasisStatusUpper, HiGHS.kHighsBasisStatusLower)
    rows, helps = fill(HiGHS.kHighsBasisStatusBasic, length(program.row_upper)), Int[]
    for row in eachindex(rows)
        own = places(program, row)
        over = sum(place -> entries[place] * x[entry_columns[place]], own) - program.row_upper[row]
        over > BROKEN && isinf(program.row_lower[row]) || continue
        # A column belongs to the first row that has it, and a row must have all its own to itself.
        shares = any(place -> taken[entry_columns[place]], own)
        empty!(helps)
        for place in own
            taken[entry_columns[place]] = true
            (entries[place] > 0) == at_upper[entry_columns[place]] && push!(helps, place)
        end
        (shares || isempty(helps)) && continue
        sort!(helps; by = place -> abs(cost[entry_columns[place]] / entries[place]))
        mend!(columns, program, helps, over)
        rows[row] = HiGHS.kHighsBasisStatusUpper
    end
    return columns, rows
end

"Move each column in turn to its other bound. The one that mends the row is basic."
function mend!(columns::Vector{Cint}, program::Program, helps::Vector{Int}, over::Float64)
    for place in helps
        at = program.entry_columns[place]
        over -= abs(program.entries[place]) * (program.upper[at] - program.lower[at])
        if over <= BROKEN || place == last(helps)
            columns[at] = HiGHS.kHighsBasisStatusBasic
            break
        end
        was_upper = columns[at] == HiGHS.kHighsBasisStatusUpper
        columns[at] = was_upper ? HiGHS.kHighsBasisStatusLower : HiGHS.kHighsBasisStatusUpper
    end
    return nothing
end
