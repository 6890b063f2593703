# While HiGHS runs, Python is told where it stands, and can stop it.
# fatou-ignore-file discouraged-function: HiGHS holds its pointers until the callback returns

"Python's function of an objective and a bound, which returns whether to go on."
const GO_ON = Ref(C_NULL)
const ASK_EVERY_S = 0.1
const NEXT_ASK = Ref(0.0)

"`interrupt` is the first field of what HiGHS reads back."
function ask(kind::Cint, ::Ptr{Cchar}, told::Ptr{Cvoid}, interrupt::Ptr{Cint}, ::Ptr{Cvoid})
    (GO_ON[] == C_NULL || time() < NEXT_ASK[]) && return nothing
    item(name) = unsafe_load(Ptr{Float64}(HiGHS.Highs_getCallbackDataOutItem(told, name)))
    whole = kind == HiGHS.kHighsCallbackMipInterrupt
    objective, bound = whole ? (item("mip_primal_bound"), item("mip_dual_bound")) : (Inf, -Inf)
    if ccall(GO_ON[], Bool, (Float64, Float64), objective, bound)
        NEXT_ASK[] = time() + ASK_EVERY_S
    else
        unsafe_store!(interrupt, 1)
    end
    return nothing
end

function listen!(highs::Ptr{Cvoid}, whole::Bool)
    callback = @cfunction(ask, Cvoid, (Cint, Ptr{Cchar}, Ptr{Cvoid}, Ptr{Cint}, Ptr{Cvoid}))
    HiGHS.Highs_setCallback(highs, callback, C_NULL)
    kind = whole ? HiGHS.kHighsCallbackMipInterrupt : HiGHS.kHighsCallbackSimplexInterrupt
    HiGHS.Highs_startCallback(highs, kind)
    return nothing
end
