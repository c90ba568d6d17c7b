"""The table of tuning values, each with the range in which it makes sense and its reason.

Halving or doubling any one of them changes the mean ε by less than about 0.004, so they are round numbers. That was
measured by changing many at once, at random, in 785 runs on 48 drawn shapes of up to four million cells.

A pair is a span from which each job draws its own value, since no single one suits every problem and cost. Work is
in the unit of `budget.py`. Sizes of buffers, estimates of work and the constants inside kernels stay with their code.
"""

# ruff: noqa: RUF009 - `tuned` returns a dataclass field.

from dataclasses import dataclass, field
from math import inf
from typing import TypeVar

T = TypeVar("T")
Span = tuple[float, float]


def tuned(value: T, low: float, high: float, reason: str) -> T:
    return field(default=value, metadata={"range": (low, high), "reason": reason})


@dataclass(frozen=True)
class _Loop:
    least_pending: int = tuned(6, 1, 64, "Jobs under way. With few, each builds on the latest results.")
    most_pending: int = tuned(16, 1, 64, "With many, more cores are busy.")
    jobs_per_pending: int = tuned(100, 1, inf, "That matters more the longer a run is.")
    growth: float = tuned(1 / 300, 0, 0.1, "A job grows by this share of all the work so far.")
    most_work: int = tuned(10**9, 1, inf, "In a job, so that even a long run reports now and then.")
    warm_up_work: int = tuned(60_000_000, 0, inf, "Before any bounds, so that a short run has good codes.")


@dataclass(frozen=True)
class _Shares:
    """Of the work, beside 1 for all the improvers together."""

    plain: float = tuned(1.0, 0, inf, "For plain messages, where next to nothing is held.")
    plain_held: float = tuned(0.3, 0, 1, "That falls until this share is held, since coding is then far ahead.")
    least_plain: float = tuned(0.05, 0, 1, "It still gives a rough bound on plain messages.")
    many_places: int = tuned(8, 2, inf, "A receiver with so many takes nearly all that it decodes.")
    mais: float = tuned(0.3, 0, inf, "For the MAIS bound, which often proves an index code.")
    mais_with_choice: float = tuned(0.01, 0, inf, "A choice of messages keeps its chains short.")
    even_messages: int = tuned(20, 1, 64, "With this many messages, `auto` gives proofs a share of 1.")
    steepness: int = tuned(6, 0, 20, "Proofs grow exponentially, so their share falls as this power.")
    least_proofs: float = tuned(0.02, 0, 1, "It still settles the shortest lengths.")
    most_proofs: float = tuned(3.0, 0, inf, "It leaves the search enough to find the incumbents.")
    exact: float = tuned(30.0, 0, inf, "For proofs in `exact`, where the search only supplies incumbents.")


@dataclass(frozen=True)
class _Proofs:
    quick_work: int = tuned(10_000_000, 0, inf, "Before any search. It proves most small problems outright.")
    quick_cells: int = tuned(1 << 12, 0, inf, "Larger problems skip that attempt.")
    auto_cells: int = tuned(1 << 18, 0, 1 << 21, "`auto` tries no proof on more cells: none ends in seconds.")
    auto_node: int = tuned(1 << 21, 0, inf, "Nor with more columns times receivers in a node.")
    mais_temperature: Span = tuned((0.15, 0.5), 0, 1, "In vertices of the chain.")


@dataclass(frozen=True)
class _Chains:
    share: float = tuned(0.3, 0, inf, "Beside 1 for the improvers, where the bound closes the whole gap.")
    first_promise: float = tuned(0.4, 0, 1, "The part of the gap that it is taken to close, until it has been tried.")
    least_promise: float = tuned(0.15, 0, 1, "A cost at which it closes less gets no more work.")
    settled: float = tuned(0.005, 0, 1, "Nor does one whose last two jobs closed under this part of the rest.")
    costs: int = tuned(12, 1, 100, "That have a relaxation. Its certificate bounds those between them.")
    first_rounds: int = tuned(60, 1, inf, "In a first job. Fewer say little of what more would give.")
    most_job: float = tuned(0.15, 0, 1, "Of the time limit, since the clock may cut off a job before its check.")
    chains_per_user: float = tuned(4.0, 1, inf, "In a pool at most. More gain little, and make the plan longer.")
    least_chains: int = tuned(1000, 10, inf, "Beside those.")
    most_links: int = tuned(64, 1, inf, "In a chain. Users that hold nearly the same make long ones.")
    first_toll: float = tuned(0.3, 0, 1, "Of all the chains, for a budget that takes everything.")
    sharpness: Span = tuned((8, 128), 1, 128, "Blunt charges settle fast, and sharp ones are right.")
    sharpening: float = tuned(1.6, 0, inf, "Times the root of the rounds so far.")
    rounds: int = tuned(5, 1, inf, "Between renewals, which then take about a third of the work.")
    last_rounds: int = tuned(20, 0, inf, "Before a check, so that the newest chains have found their tolls.")
    renewed: float = tuned(0.1, 0, 0.5, "Of the chains, that are revised in one.")
    least_renewed: int = tuned(4, 1, 10, "Beside those.")
    tries: int = tuned(20, 2, inf, "Users, for each place in a chain.")
    least_share: float = tuned(0.02, 0, 1, "Messages of which nobody decodes more are left out of that.")
    least_load: float = tuned(0.003, 0, 1, "Of the budget: what a link must add, so that chains stay short.")
    entry: float = tuned(0.3, 0, 1, "The toll of a new chain, beside the mean.")
    idle: float = tuned(0.1, 0, 1, "One within the budget goes when its toll is below this, beside the mean.")


@dataclass(frozen=True)
class _Constructors:
    """Each share is of the work of one core in the time limit."""

    greedy_share: float = tuned(0.05, 0, 1, "For evaluating greedy blocks, which better ones soon replace.")
    rough_step: float = tuned(1.3, 1, 10, "A greedy pass has codes this far apart in cost evaluated at once.")
    step: float = tuned(0.003, 0, 0.1, "Between greedy points, as a share of the satisfaction.")
    limits: int = tuned(12, 2, 100, "For `max`, the greedy covers.")
    severity: float = tuned(1.5, 1, inf, "A low penalty for being short makes a greedy pass heed the ranks.")
    cover_wishes: float = tuned(0.001, 0, 1, "In all greedy covers, for each unit of work in the time limit.")
    prgrcov_share: float = tuned(0.15, 0, 1, "At most. That is enough up to millions of cells.")
    dense_share: float = tuned(0.25, 0, 1, "The most for checking dense codes, which may halve the long end.")
    null_space_share: float = tuned(0.03, 0, 1, "It succeeds soon, if at all.")
    lag: float = tuned(0.02, 0, 1, "PrGrCov and the MDS ladder end this far behind the best code.")
    mds_urgency: float = tuned(10.0, 1, 100, "The urgency of a receiver beside one that lacks one fewer.")


@dataclass(frozen=True)
class _Ladder:
    spacing: int = tuned(128, 1, 4096, "On a long front, costs one part in this apart are worth a point.")
    end: float = tuned(0.1, 0, 1, "The share of each end, beside 1 for the middle.")
    last_row: float = tuned(1.0, 0, 10, "Added for the short end, over its rows: one fewer can be a large gain.")
    wide: float = tuned(8.0, 2, inf, "The middle gets less if its costs span less than this factor.")
    near_end: float = tuned(0.1, 0, inf, "The long end is worth a try within this share of s*.")
    wide_gap: float = tuned(0.03, 0, 1, "A cost that is nearer than this to its bound gets less work,")
    least_need: float = tuned(0.03, 0, 1, "but no less than this share of it.")


@dataclass(frozen=True)
class _Jobs:
    start_reach: float = tuned(2.5, 0.5, 10, "Starting some points away is a way out of a local optimum.")
    carry_work: float = tuned(1.5, 0, 10, "Times its own work: the most for the costs to one side of a gain.")
    carry_steps: int = tuned(10, 1, 100, "Each of those gets this small a part of what is left.")
    carry_misses: int = tuned(3, 1, 100, "Costs in a row without a gain, after which it gives up.")
    leap_rate: float = tuned(0.7, 0, 1, "Of the jobs at the short end, times its bound over its cost.")
    cover_rounds: int = tuned(5, 1, 100, "A cover that gains goes on for this many times its work.")
    rank_step: Span = tuned((0.002, 0.1), 0, 1, "For `max`: the share of the way to s* that a cover tries for.")


@dataclass(frozen=True)
class _Blocks:
    temperature: Span = tuned((0.03, 0.2), 0, 1, "Of the spread of a block's worth. Hot suits few blocks.")
    cover_temperature: Span = tuned((0.03, 0.8), 0, 1, "Hot suits dense random graphs.")
    cooling: float = tuned(0.3, 0, 1, "The end temperature as a share of the first.")
    carry_temperature: float = tuned(0.015, 0, 1, "A brief anneal has too few moves to recover from heat.")
    penalty_growth: Span = tuned((5, 30), 0, 100, "In the logarithm, for one that stays short for a whole job.")
    cover_growth: Span = tuned((0.001, 25), 0, 100, "In steps for a move of each block. Fast suits uneven receivers.")
    severity: Span = tuned((0.002, 0.3), 0, 1, "At first, being short costs this share of a row's worth.")
    price_share: Span = tuned((0.4, 1.0), 0, 2, "Of a byte's worth. Below 1, the cost stays near the budget.")
    moves: tuple[float, ...] = tuned((2, 3, 1, 0.5, 0.05), 0, inf, "The work for each kind, in order.")
    cover_moves: tuple[float, ...] = tuned((0.5, 7, 0.5, 0.2, 0.5), 0, inf, "A cover mostly admits.")
    regroup_rate: float = tuned(0.1, 0, 1, "Of jobs that start anew with larger blocks.")
    least_yield: float = tuned(0.005, 0, 1, "That blocks must promise beyond plain messages.")
    hope: float = tuned(0.06, 0, 1, "Combining blocks rarely gains more than this share.")
    most_evaluation: float = tuned(0.05, 0, 1, "Of the time limit. A code that would take longer is passed over.")
    least_steps: int = tuned(5_000_000, 1, inf, "Of the kernel in a job: enough to repay its set-up.")
    steps_per_wish: int = tuned(60, 0, inf, "The set-up goes through the wishes a few times.")
    steps_per_block: int = tuned(40_000, 0, inf, "Some five moves.")
    lengthening: float = tuned(0.25, 0, 10, "Of a cover's work, for each earlier try: a hard one needs a long walk.")
    many_blocks: int = tuned(3000, 1, inf, "With more, each matters too little to deserve that.")


@dataclass(frozen=True)
class _Disjoint:
    suitability: float = tuned(4.0, 0, inf, "Beside 1 for blocks, where receivers take all that they decode.")
    head_start: float = tuned(0.15, 0, 1, "Of the time limit, before the constructors, which many places slow.")
    temperature: Span = tuned((0.025, 0.12), 0, 1, "Of what a plain message is worth.")
    cooling: float = tuned(0.25, 0, 1, "The end temperature as a share of the first.")
    reach: float = tuned(2.0, 0.1, 100, "Times the plain messages that fit: how far down a move looks for one.")
    blocks: Span = tuned((1, 8), 1, 100, "In a fresh start, times the fewest that the field allows.")
    most_blocks: int = tuned(32, 1, 100, "Codes with more are mostly sums, which the other searches find.")
    fresh_rate: float = tuned(0.5, 0, 1, "Of the jobs. Small moves seldom change the number of blocks.")
    binary_rate: float = tuned(0.5, 0, 1, "Of the jobs in a larger field. A binary block also gives parts of itself.")
    fitting_work: float = tuned(1.0, 0, inf, "For the coefficients of binary blocks, beside 1 for their members.")
    fitted_receivers: float = tuned(50.0, 0, inf, "For each member beyond its rows, a block can be fitted to so many.")
    most_evaluation: float = tuned(0.03, 0, 1, "Of the time limit, for one random block.")
    least_moves: int = tuned(20_000, 1, inf, "In a first job at a cost. Each later one has as many more.")
    moves_per_row: int = tuned(2000, 0, inf, "Enough for each member to be tried in each home.")


@dataclass(frozen=True)
class _Bundles:
    plain_share: float = tuned(0.03, 0, 1, "Of the time limit, for the plain files. They are only a knapsack here.")
    parity_pieces: int = tuned(4000, 100, 56_403, "In the slot at least, so that the two to spare cost nothing,")
    pieces_per_file: int = tuned(128, 1, inf, "and in a usual file. Fewer lose to rounding, and more decode slowly.")
    least_piece: int = tuned(256, 8, inf, "In bytes. Each has a checksum of four.")
    growth: float = tuned(1.1, 1, 2, "The room that a bundle's pieces leave it to grow in a job.")
    bundles: Span = tuned((1, 2.5), 1, 100, "In a fresh start. One is usually as good as several.")
    temperature: Span = tuned((0.008, 0.08), 0, 1, "Of what a plain file is worth.")
    blur: Span = tuned((0.003, 0.1), 0, 1, "Of the parity. Without it, no small move wins or gives up a receiver.")
    fresh_rate: float = tuned(0.4, 0, 1, "Of the jobs. The others go on from the best.")
    least_moves: int = tuned(20_000, 1, inf, "In a first job.")
    moves_per_member: int = tuned(500, 0, inf, "Enough for each to be tried in each home.")
    lengthening: float = tuned(0.5, 0, 10, "Of the first job, for each earlier one.")
    most_first: float = tuned(0.08, 0, 1, "Of the time limit, so that even a short run ends several jobs,")
    most_job: float = tuned(0.15, 0, 1, "and loses little with the ones that the clock cuts off.")


@dataclass(frozen=True)
class _Matching:
    share: float = tuned(2.0, 0, inf, "Beside 1 for the improvers, which are slow where users need many messages.")
    heat: float = tuned(1.5, 0, 10, "In users that a row loses. More suits many users with few messages each.")
    work_per_wish: int = tuned(40_000, 1, inf, "In a first job: some tens of turns for each user.")
    most_job: float = tuned(0.4, 0, 1, "Of the time limit. Each job doubles the work, since slow cooling does best.")
    lag: float = tuned(0.1, 0, 1, "It ends this far behind the best code, as it is where one dense code serves all.")


@dataclass(frozen=True)
class _Rows:
    suitability: float = tuned(10.0, 0, inf, "Beside 1 for blocks, at the most.")
    crowding: float = tuned(16.0, 0, inf, "It is less with fewer receivers than messages squared over this.")
    enough_held: float = tuned(0.5, 0, 1, "It is less with a smaller share held.")
    many_cells: int = tuned(300_000, 1, inf, "It halves with this many cells.")
    temperature: Span = tuned((0.02, 0.1), 0, 1, "Of the spread of a row's gain.")
    short_temperature: float = tuned(2.5, 0, 10, "Over the length: a higher top, since short optima are far apart.")
    hot_moves: int = tuned(1000, 1, inf, "That needs this many moves in which to settle again.")
    cooling: float = tuned(0.5, 0, 1, "The end temperature as a share of the first.")
    penalty_growth: Span = tuned((30, 1500), 0, inf, "Over all the moves of an anneal.")
    sparsity_penalty: Span = tuned((0, 15), 0, inf, "Over the length: a short code has no room for heavy rows.")
    fitting_rate: float = tuned(0.9, 0, 1, "For dense codes, which let nearly everyone decode everything.")
    cover_temperature: Span = tuned((0.02, 0.07), 0, 1, "Rising penalties keep a cover moving, so it is cooler.")
    cover_patience: Span = tuned((1.5, 30), 1, inf, "A tabu step visits only those left out, so it is cheap.")
    cover_receivers: int = tuned(500, 1, inf, "With more, the patience grows, since a move visits everyone.")
    cover_growth: Span = tuned((0.01, 0.2), 0, 1, "Of a penalty in a move.")
    price_span: float = tuned(1.2, 1, 10, "The slope of the front is taken this factor to either side.")
    price_share: Span = tuned((0.2, 1.0), 0, 2, "Of that slope, so that rows make room for each other.")
    least_moves: int = tuned(50, 1, inf, "In a job, to repay its set-up.")
    short_end_moves: int = tuned(150, 1, inf, "There each job starts anew.")


@dataclass(frozen=True)
class _RandomCodes:
    suitability: float = tuned(3.0, 0, inf, "Beside 1 for blocks, at the most.")
    crowded: int = tuned(60, 1, inf, "It is less with fewer receivers for each message.")
    enough_held: float = tuned(0.4, 0, 1, "It is less with a smaller share held.")
    first_fill: float = tuned(0.8, 0, 2, "Near the threshold of peeling.")
    first_unknowns: float = tuned(2.5, 0.5, 10, "As good low-density codes have.")
    fill_step: float = tuned(0.04, 0, 1, "Between draws.")
    unknowns_step: float = tuned(0.3, 0, 2, "Between draws, in the logarithm.")
    sample_receivers: int = tuned(3000, 64, inf, "Enough to tell two shapes apart.")
    jobs_per_sample: int = tuned(16, 1, inf, "A new sample keeps shapes from being fitted to one.")
    draws: int = tuned(10, 1, inf, "For one cost, at least.")
    spacing: int = tuned(24, 1, 4096, "A shape that gains is tried at costs one part in this apart.")
    most_short: int = tuned(16, 0, inf, "A code that leaves out more is not worth mending.")
    tolerance: float = tuned(0.01, 0, 1, "A draw this near the best on a sample is judged on everyone.")


@dataclass(frozen=True)
class _Plain:
    heat: Span = tuned((0.04, 0.6), 0, 2, "Hot suits random ranks, and cold suits distances.")
    growth: Span = tuned((0.02, 0.3), 0, 1, "Of a penalty in a move. Slow finds better ranks, and fast serves all.")
    price_share: Span = tuned((0.3, 1.0), 0, 2, "Of a byte's worth. Below 1, the cost stays near the budget.")
    bound_share: float = tuned(2.0, 0, inf, "For the relaxation, which also leads to good sets, beside 1 for the rest.")
    first_effort: int = tuned(150_000, 1, inf, "For searching and branching at a cost. It grows by what that has had.")
    ascent_jobs: int = tuned(4, 1, 100, "An ascent may take this many jobs' work. One cut short loses its direction.")
    next_tree: float = tuned(0.5, 0, 1, "Of all the work at a cost. Each tree starts anew, so they must grow fast.")
    cover_starts: int = tuned(4, 1, 100, "Draws from the relaxation for one search. The first teaches it penalties.")
    near: float = tuned(0.4, 0, inf, "Multipliers carry over to a cost within this share of the way to an end.")
    even_gap: float = tuned(0.03, 0, 1, "Trees fail on wide gaps. At this one, half set out to prove only a part.")
    partial_rate: float = tuned(0.5, 0, 1, "How often one for a cover does so.")
    partial: float = tuned(0.3, 0, 1, "That part of the gap.")
    most_costs: int = tuned(512, 2, inf, "On its ladder. A longer front is thinned anyway.")
    first_points: int = tuned(24, 2, inf, "Of the first greedy front. A finer one fills it in.")
    least_work: int = tuned(3_000_000, 1, inf, "Of a job: enough to repay its set-up.")
    work_per_receiver: int = tuned(100, 0, inf, "Some passes over the receivers.")
    least_baseline: int = tuned(150_000_000, 0, inf, "The fixed work of `uncoded`: a fifth of a second on two cores.")
    baseline_per_wish: int = tuned(2000, 0, inf, "More for a large problem,")
    baseline_per_proof: int = tuned(5_000_000, 0, inf, "and for as long as that proves steps of the front.")
    most_baseline: int = tuned(700_000_000, 0, inf, "At most a second.")


LOOP, SHARES, PROOFS, FIRST, LADDER, JOBS = _Loop(), _Shares(), _Proofs(), _Constructors(), _Ladder(), _Jobs()
BLOCKS, DISJOINT, ROWS, RANDOM, PLAIN = _Blocks(), _Disjoint(), _Rows(), _RandomCodes(), _Plain()
BUNDLES, CHAINS, MATCHING = _Bundles(), _Chains(), _Matching()
