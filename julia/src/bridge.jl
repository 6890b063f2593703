# Python's side of this is pyflex/engine/jump/messages.py, which defines a message.
# fatou-ignore-file discouraged-function: Python holds its pointers until the call returns

"Named arrays. Each is a column of one of the contract's tables, or a part of the request."
const Message = Dict{String, Array{Float64}}

"The LPs that Python holds as a basis, by the number that it gave them."
const SESSIONS = Dict{Int, Session}()

"The last reply, which Python copies before it calls again."
const REPLY = Ref(UInt8[])

"The bytes that requests have allocated since the last collection, and the most that they may."
const GARBAGE, MOST_GARBAGE = Ref(0), 2^28

"""
What Python calls. The two integers at `address` are the address and the length of a request's
Arrow stream, and become those of the reply's. If it returns false, the reply is an error's text.
"""
function exchange(address::Int)
    slots, answered = Ptr{Int}(address), true
    # A collection within a request keeps the model that is being built. Julia takes that for a
    # growing heap, and then marks all its packages too. So we collect between requests.
    if GARBAGE[] > MOST_GARBAGE
        GC.gc(false)
        GARBAGE[] = 0
    end
    was_enabled = GC.enable(false)
    try
        GARBAGE[] += @allocated answer!(slots)
    catch failure
        REPLY[], answered = Vector{UInt8}(Base.invokelatest(sprint, showerror, failure)), false
    finally
        GC.enable(was_enabled)
    end
    unsafe_store!(slots, Int(pointer(REPLY[])), 1)
    unsafe_store!(slots, length(REPLY[]), 2)
    return answered
end

function answer!(slots::Ptr{Int})
    stream = unsafe_wrap(Array, Ptr{UInt8}(unsafe_load(slots, 1)), unsafe_load(slots, 2))
    REPLY[] = write_message(respond(read_message(stream)))
    return nothing
end

function respond(request::Message)
    began = time()
    numbers(name) = column_of(Vector{Int}, request, name)
    for number in numbers("request.release")
        haskey(SESSIONS, number) && close(pop!(SESSIONS, number).solver)
    end
    earlier = Session[SESSIONS[number] for number in numbers("request.earlier")]
    if haskey(request, "request.on_min")
        on_min = column_of(Matrix{Bool}, request, "request.on_min")
        on_max = column_of(Matrix{Bool}, request, "request.on_max")
        answer = solve_within!(only(earlier), on_min, on_max)
        return reply(only(earlier), answer, 0.0, time() - began)
    end
    labels = Labels(numbers("request.units"), column_of(Int, request, "request.first_period"))
    problem = read_tables(Problem, request)::Problem
    session = Session(problem, read_tables(Controls, request)::Controls, labels)
    keep_as = numbers("request.keep_as")
    built = time()
    try
        answer = solve!(session, earlier)
        return reply(session, answer, built - began, time() - built)
    finally
        isempty(keep_as) ? close(session.solver) : (SESSIONS[only(keep_as)] = session)
    end
end

function reply(session::Session, answer::Answer, build_s::Float64, solve_s::Float64)
    return to_message(solution_tables(session.formulation, answer, build_s, solve_s))
end

"The columns of a named tuple of tables, each called table.column."
function to_message(tables::NamedTuple)
    @nospecialize tables
    message = Message()
    for table in keys(tables), name in keys(tables[table])
        entry = tables[table][name]
        message["$table.$name"] = entry isa Array ? entry : fill(Float64(entry))
    end
    return message
end

"The `Problem` or the `Controls` of a request."
function read_tables(Bundle::DataType, request::Message)
    version = column_of(Int, request, "solver_options.version")
    if version != CONTRACT_VERSION
        error("the tables are of contract version $version, not $CONTRACT_VERSION")
    end
    tables = Any[]
    for table in fieldnames(Bundle)
        Kind = fieldtype(Bundle, table)
        columns = Any[
            column_of(fieldtype(Kind, name), request, "$table.$name")
            for name in fieldnames(Kind)
        ]
        push!(tables, Kind(columns...))
    end
    return Bundle(tables...)
end

function column_of(::Type{Kind}, message::Message, name::String) where {Kind}
    array = message[name]::Array{Float64, ndims(Kind)}
    return convert(Kind, Kind <: Array ? array : array[])::Kind
end

function read_message(stream::Vector{UInt8})
    table, message = Arrow.Table(stream), Message()
    numbers = (table.value::Arrow.Primitive{Float64, Vector{Float64}}).data
    for (name, place) in Arrow.getmetadata(table)
        offset, shape... = parse.(Int, split(place))
        array = Array{Float64}(undef, shape...)
        message[name] = copyto!(array, 1, numbers, offset + 1, length(array))
    end
    return message
end

function write_message(message::Message)
    numbers, places = sizehint!(Float64[], sum(length, values(message))), Dict{String, String}()
    for (name, array) in message
        places[name] = join(Int[length(numbers), size(array)...], " ")
        append!(numbers, vec(array)::Vector{Float64})
    end
    stream = IOBuffer(; sizehint = sizeof(numbers) + 2^14)
    Arrow.write(stream, (value = numbers,); metadata = places)
    return take!(stream)
end
