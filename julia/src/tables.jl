# Arrow tables to arrays and back. A table has a row for each cell of its grid, and an Int32 column
# for each axis. Those count from 0, and the arrays from 1.

"""
What Python calls: an Arrow IPC stream for each table of the problem, as keywords, gives a pair of
name and stream for each table of the solution.
"""
function solve_streams(; streams...)
    # Python's bytes arrive as another kind of vector, which Arrow.Table would misread.
    tables = Dict(name => Arrow.Table(Vector{UInt8}(stream)) for (name, stream) in streams)
    solution = solve(read_problem(tables))
    return Tuple(String(name) => to_stream(table) for (name, table) in pairs(solution))
end

function to_stream(table)
    buffer = IOBuffer()
    Arrow.write(buffer, table)
    return take!(buffer)
end

function read_problem(tables::AbstractDict)
    version = only(Tables.getcolumn(tables[:options], :version))
    if version != CONTRACT_VERSION
        error("the tables are of contract version $version, not $CONTRACT_VERSION")
    end
    sizes = axis_sizes(tables)
    names = fieldnames(Problem)
    return Problem((read_table(fieldtype(Problem, name), tables[name], sizes) for name in names)...)
end

"Each axis is as long as its largest index in any table, so an empty table still has a shape."
function axis_sizes(tables::AbstractDict)
    sizes = Dict{Symbol, Int}()
    for name in fieldnames(Problem), axis in axis_names(fieldtype(Problem, name))
        largest = maximum(Int, Tables.getcolumn(tables[name], axis); init = -1)
        sizes[axis] = max(get(sizes, axis, 0), largest + 1)
    end
    return sizes
end

function read_table(::Type{Options}, table, sizes)
    return Options((only(Tables.getcolumn(table, name)) for name in fieldnames(Options))...)
end

function read_table(::Type{Kind}, table, sizes) where {Kind}
    shape = map(axis -> sizes[axis], axis_names(Kind))
    indices = map(axis -> Vector{Int}(Tables.getcolumn(table, axis)), axis_names(Kind))
    cells = [CartesianIndex(index .+ 1) for index in zip(indices...)]
    if length(cells) != prod(shape) || !allunique(cells)
        error("the table $Kind does not have one row for each cell of a grid of $shape")
    end
    arrays = map(fieldnames(Kind)) do name
        return to_array(fieldtype(Kind, name), Tables.getcolumn(table, name), cells, shape)
    end
    return Kind(arrays...)
end

function to_array(::Type{Kind}, column, cells, shape) where {Kind <: Array}
    array = Kind(undef, shape)
    for (cell, entry) in zip(cells, column)
        array[cell] = entry
    end
    return array
end

"The columns of a table of arrays over the named axes, with the last axis running fastest."
function grid(names::Tuple; arrays...)
    columns = values(arrays)
    cells = sort(vec(collect(CartesianIndices(first(columns)))); by = Tuple)
    indices = ntuple(axis -> Int32[cell[axis] - 1 for cell in cells], length(names))
    return merge(NamedTuple{names}(indices), map(array -> array[cells], columns))
end
