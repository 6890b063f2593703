# An LP in units that suit the simplex method: every variable has about the same range.
# pyflex/engine/highs/scaling.py gives the reasons.

const RANGE = 256.0
const WIDEST = 2048.0

"x = `columns` x the scaled x, and a dual = `rows` x the scaled dual."
struct Scales
    columns::Vector{Float64}
    rows::Vector{Float64}
end

unscaled(program::Program) = Scales(ones(length(program.lower)), ones(length(program.row_lower)))

"All factors are powers of two, so nothing is lost to rounding."
function by_ranges(program::Program)
    columns = @. power_of_two(clamp(program.upper - program.lower, 1.0, WIDEST) / RANGE)
    size_at(place) = abs(program.entries[place]) * columns[program.entry_columns[place]]
    largest = [maximum(size_at, places(program, row)) for row in eachindex(program.row_lower)]
    return Scales(columns, @. 1 / power_of_two(largest))
end

power_of_two(x::Float64) = ldexp(1.0, exponent(x * sqrt(2.0)))

function scaled_entries(program::Program, scales::Scales)
    entries = program.entries .* view(scales.columns, program.entry_columns)
    for (row, factor) in enumerate(scales.rows), place in places(program, row)
        entries[place] *= factor
    end
    return entries
end
