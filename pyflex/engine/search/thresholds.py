"""The numbers that steer the fast search. They decide its speed, and never the truth of a bound.

The *slack* is how far a relaxation's objective is above the best bound. Slacks and gaps are
multiples of the gap that is allowed, in dollars.
"""

from dataclasses import dataclass, replace
from math import inf

# Which way to the relaxation
DIRECT_CELLS = 2500  # with no more free statuses, the whole LP is quicker than restricting it
GUIDED_GAIN = 3  # guessed prices make the whole LP so much quicker that it may be this much larger
USUAL_UNITS = 500  # the counts below suit a fleet of up to this size, and grow with its root
LEAST_PARTS = 3  # an LP's time grows with the square of its units: so many usual fleets are split

# With guessed prices
STATUS_DOUBT = 0.1  # of each price: a status that no such change would alter is fixed
SLIGHT_GAP = 0.1  # what the fixed statuses may take off the bound before they are freed
UNFIXING_REACH = 2.0  # of the usual price: how far from its guess a price is believed at first
UNFIXINGS = 3  # the last one frees every status
OUTPUT_DOUBT = 0.15  # of what a MW earns: a unit whose output would not move within it is left out
LEAST_FOR_WORKING_SET = 30  # with fewer units, leaving some out costs more than it saves

# The first restricted problem
FIRST_GROUPS = 12  # merged units: a few, to learn which act alike
GROUPS = 60  # and more, for prices
NETWORK_GROUPS = 45  # fewer, as limits make every step of that LP dearer
MERGED_LPS = 2  # its LPs: the first finds the limits of deployment, and the second prices them
PRICE_SHIFTS = (-0.25, -0.1, -0.03, 0.0, 0.03, 0.1, 0.25)  # of the usual price, to see who runs
FAST_WEIGHT = 3.0  # fast units set the prices of reserves
IDLE_WEIGHT = 0.02  # and idle ones set none
OPEN_TIERS = 3  # of each kind, to a unit: estimated prices can miss its best, but not by far
SPARE_UNITS = 3  # of a group, left free on each side of what the group's LP committed
SPARE_IN_BLOCKS = 1.5  # fewer, as a wider restricted problem costs more there than a further round
BLOCK_HOURS = 6  # shorter blocks differ at more ends, and longer ones are dearer by the hour

# Rounds of a restricted problem
WIDENINGS = 8  # after these, a MILP is likelier to close the gap than another round
ROUND_AT_ONCE = 0.7  # a slack that leaves room for what rounding loses
ROUND_AFTER_BOUND = 0.8  # the same once no better bound is at hand; above it, try nearer prices
SNUG_GAP = 0.3  # above this, a second bound is cheap and usually much closer
NO_SLACK = 0.1  # a wider restricted problem could gain no more than this
REACH = 0.5  # of the usual price: how far a round moves from the best prices
REACH_GROWTH = 3  # from one round to the next

NEGLIGIBLE = 1e-4  # of the cost: once no more is at stake in a dive, the rest is rounded up


@dataclass(frozen=True)
class Dive:
    open_steps: int  # after these, whole units are fixed too, down to the size of the step's
    fixed_share: float  # of the fractional units in one step: the rest make up for their rounding
    step_loss: float  # of the gap: a step that loses more tries rounding further up
    least_loss: float = NEGLIGIBLE  # of the cost: but not one that loses less than this


USUAL_DIVE = Dive(open_steps=2, fixed_share=0.35, step_loss=0.15)
# A step in blocks seems to lose more than it does, as it also settles what they differ on.
DIVE_IN_BLOCKS = Dive(open_steps=0, fixed_share=0.5, step_loss=0.4)
# A sliver of a shortfall costs less than any step may usually lose, and would be rounded back in.
COVERING_DIVE = replace(USUAL_DIVE, step_loss=0.0, least_loss=1e-6)


@dataclass(frozen=True)
class Pace:
    """What differs between a restricted problem solved whole, in parts and in blocks of time."""

    leeway: float  # how many times the slacks above still let it be rounded
    own_prices_within: float  # the slack up to which its own prices are worth a bound
    stalled_above: float  # the share of the last round's slack at which widening is given up
    dive: Dive = USUAL_DIVE


WHOLE = Pace(leeway=1.0, own_prices_within=inf, stalled_above=inf)
# Parts cannot trade with each other, so their LPs cost more than their schedules will together,
# and their prices are only near the whole's. If they stall, the whole is still to be tried.
IN_PARTS = Pace(leeway=2.0, own_prices_within=2.0, stalled_above=0.8)
IN_BLOCKS = Pace(leeway=1.0, own_prices_within=inf, stalled_above=0.8, dive=DIVE_IN_BLOCKS)

# Bounds
UNITS_IN_ONE_LP = 20  # many small LPs are much quicker than one large one
FIXED_UNITS_IN_ONE_LP = 60  # with no status to choose, a unit's LP is much smaller

# The dive
DIVE_STEPS = 12  # whatever is fractional after these is rounded up
GUIDED_NEGLIGIBLE = 5e-4  # most of a rolling window's statuses are chosen again before they bind
CONGESTED_NEGLIGIBLE = 0.3  # of the gap: under priced limits, a step is several times as dear
SHORTAGE_WEIGHTS = (3.0, 100.0)  # how many times worse too little capacity is than too much
CAPACITY_SLOPE = 2.0  # the charge on a MW too many, over the price, for each share of all output
SWEEPS = 4  # the times that each unit chooses its rounding, knowing the others'

# Further dives
LEAST_TO_DIVE = 40  # units: with fewer, a small MILP finds more in the same time
GUIDED_LEAST_TO_DIVE = 150  # in a rolling window, dives gain with 470 units and lose with 73
DIVE_PERIODS = 10  # what one frees: a stretch of time
DIVE_UNITS = 0.4  # or this share of the units
DIVE_GAIN = 0.02  # of the gap: a dive that gains less has failed
FAILED_DIVES = 12  # in a row, before a MILP is tried

# Small MILPs around the best schedule
FEW_UNITS = 0.1  # of the fleet: a MILP of more than these is hardly easier than the whole
FEW_UNITS_GAP = 0.6  # the rest of the gap is for the distance from their optimum to the bound
FEW_CELLS_GAP = 0.3  # so small a MILP can be solved more closely
WINDOWS_WITHIN = 1.6  # a small fleet's wider gap is mostly the bound's, which no window can raise
WINDOW_PERIODS = (12, 18)  # long enough to move a start and its stop together
WINDOW_CELLS = 2000  # a larger window frees only what the restricted problem leaves free
WINDOW_GAP = 0.1  # each window gains little, so it is solved closely

# Bids to shed load and to dump surplus
BIDS_AT_ONCE = 20  # of a period, that an LP is given at first
BID_POOLS = 16  # so many keep a pool's bus from seeming much better than any real one

# Covering a shortfall
WORTH_USD = 1.0  # a smaller gain is not looked for
COVERING_UNITS = 4  # the cheapest to add, as many by MW, and the same of the slow units
SCARCE = 5.0  # times the median price of energy: a demand curve's step above it is a scarcity price
