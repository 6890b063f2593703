# A small problem with something in every table, solved in every way while the package is
# precompiled, so that later processes have next to nothing to compile.
# fatou-ignore-file discouraged-function: each pointer is to an array that is held meanwhile

"The request to solve a problem of zeros, with these `sizes` of its axes."
function blank_request(sizes::NamedTuple)
    @nospecialize sizes
    request = Message("request.$name" => Float64[] for name in (:release, :earlier, :keep_as))
    request["request.units"], request["request.first_period"] = collect(1.0:(sizes.unit)), fill(0.0)
    for Bundle in (Problem, Controls), table in fieldnames(Bundle)
        Kind = fieldtype(Bundle, table)
        shape = Int[get(sizes, axis, 0) for axis in axis_names(Kind)]
        for name in fieldnames(Kind)
            request["$table.$name"] = zeros(shape...)
        end
    end
    return request
end

"The reply to a request, by the way that Python takes."
function round_trip(request::Message)
    stream = write_message(request)
    slots = [Int(pointer(stream)), length(stream)]
    answered = GC.@preserve stream slots exchange(Int(pointer(slots)))
    return answered ? read_message(REPLY[]) : error(String(REPLY[]))
end

"Empty sums have a type of their own, so a problem is rehearsed with and without each `optional`."
function rehearse(optional::Vector{Symbol})
    sizes = (; period = 4, unit = 2, block = 2, category = 2, bus = 1, (
        axis => 2
        for axis in optional
    )...)
    request = blank_request(sizes)
    for (name, array) in request
        startswith(name, "request.") || endswith(name, ".bus") || fill!(array, 1.0)
    end
    set!(name, numbers) = isempty(request[name]) || (request[name] .= numbers)
    set!("units.pmax_mw", 9.0)
    set!("units.min_up", [1.0, 3.0])
    set!("units.initial_high_mw", 0.0)
    set!("units.initial_low_mw", 0.0)
    set!("commitment.on_min", 0.0)
    set!("commitment.out", 0.0)
    set!("flex_offers.standby_min", 0.0)
    set!("store_services.barred", [1.0 0.0])
    set!("reserve_offers.offline_mw", 0.5)
    set!("services.upward", [1.0, 0.0])
    set!("startups.periods_off", [1.0 3.0])
    set!("startups.usd", [1.0 2.0])
    set!("limits.deployed", [1.0, -1.0])
    set!("solver_options.version", CONTRACT_VERSION)
    set!("solver_options.time_limit_s", 60.0)
    solve(changes::Pair...) = round_trip(merge(request, Message(changes...)))

    solve("request.keep_as" => [1.0])
    set!("solver_options.priced", 0.0)
    solve("request.earlier" => [1.0], "request.keep_as" => [2.0])
    on = request["commitment.on_max"]
    solve("request.earlier" => [2.0], "request.on_min" => on, "request.on_max" => on)
    solve("request.release" => [1.0, 2.0])
    solve("solver_options.relax" => fill(0.0))
    REPLY[] = UInt8[]
    return nothing
end

"""
Get ready, and swap the C function at `address`, which is `GO_ON`, for `exchange`. Loading PythonCall
discards a little of the compiled code, mostly Arrow's, and the rehearsal compiles that again.
"""
function serve(address::Int)
    rehearse([
        :service,
        :member,
        :tier,
        :step,
        :supply,
        :buyer,
        :store,
        :limit,
        :link,
        :bid,
        :budget,
    ])
    GO_ON[] = unsafe_load(Ptr{Ptr{Cvoid}}(address))
    unsafe_store!(Ptr{Ptr{Cvoid}}(address), @cfunction(exchange, Bool, (Int,)))
    return nothing
end

@compile_workload begin
    slot = [0]
    GC.@preserve slot serve(Int(pointer(slot)))
    rehearse([:tier, :buyer])
    rehearse(Symbol[])
end
