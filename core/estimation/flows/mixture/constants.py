"""The constants of the mixture estimate, each with its meaning and its origin.

"Fitted" marks a value that was chosen on the field trials. Each of these was also tried at a
neutral value, which is named here, and is kept because some trial or log is then at least half a
point worse, or its standard errors cover the truth clearly less often.
"""

# Matching sequences with paths; these only save time.
UNLIKELY_MISSES = 3e-4  # a path is not matched with more missed reads than have this chance
LOW_RATE = 0.8  # a sensor under this share of the median rate may miss any read without limit

# For drawing the directions of reads, a detection rate is kept within these limits, so that a
# missed read is always possible. They are assumptions.
ROUGH_RATES = 0.1, 0.95

# The demand model.
# The shape of every gamma factor, which is one over its variance: at 5, a flow is known to within
# 45% before any read. It is an assumption, close to the error of a usual prior matrix.
SHAPE = 5.0
PAIR_SHAPE_LIMITS = 2.0, 100.0  # the OD pairs' shape is learned, from an error of 70% to one of 10%
RESOLVED_POWER = 8  # only pairs that are nearly resolved tell that shape. Fitted (neutral: 1).
# Among the many sampled routes between two zones, a few carry most of the trips. Fitted
# (neutral: `SHAPE`).
SAMPLED_ROUTE_SHAPE = 0.3
NODE_SHAPE = 2.0  # for the trips that start or end at a node. Fitted (neutral: no such factor).
EMPTY_PAIR_SHAPE = 1.0  # an assumption: nothing is known of the pairs of a zone with no demand
EMPTY_ZONE_STEPS = 50  # of EM, in the test for traffic in such zones
# The first weights of the blends. Fitted (neutral: equal weights, and the prior's split alone).
# `demand_model._matrices` lists the matrices, and `RouteSplit._splits` the splits.
FIRST_MATRIX_WEIGHTS = 0.79, 0.1, 0.1, 0.01
MATRIX_SHAPES = 8.0, 1.0, 1.0, 1.0, 1.0  # assumptions: only the first weight is roughly known
FIRST_SPLIT_WEIGHTS = 0.9, 0.05, 0.05
PSEUDO_COUNT = 10  # the trips that a first value counts for. Fitted (neutral: 1).
FIRST_UNLISTED_SHARE = 0.3  # where EM starts. Fitted (neutral: one half).
# The error of the trips that only the model assigns to a pair: as a share of them, and as a
# multiple of their Poisson variance. Each has a value for either share of unlisted trips, since the
# model knows routes less well the more drivers leave the paths. Fitted (neutral: 0).
UNLISTED_SHARES = 0.0, 0.5
MODEL_ERRORS = 0.05, 0.7
CHANCE_ERRORS = 4.0, 0.0

# The total of all trips. These are assumptions.
TOTAL_ERROR = 0.1  # of a prior for the survey's period, and at most of the fit's first total
SAME_PERIOD = 0.8  # the chance that the prior is for that period
OTHER_PERIODS = 1000.0  # otherwise, its total lies anywhere in a range with this ratio of the ends
# Until the sensors show otherwise, the expected routes misplace traffic in groups of this share of
# all trips. That counts as much as so many sensors.
GROUP_SHARE, GROUP_SENSORS = 0.01, 3

# The fit.
FLOW_STEPS = 8  # steps for the flows between two fits of the chain, which cost far more
MOST_ROUNDS = 40  # fits of the chain; the trials need under ten
BRIEF_ROUNDS = 3  # enough to tell the error of an estimate, in a forecast or at hidden sensors
# EM has converged when a round moves the OD matrix and the link volumes by less than this share of
# what they vary by chance, as Poisson counts.
CONVERGED = 0.05
# The chain's prior counts for this share of the trips. Fitted (neutral: 1).
CHAIN_PRIOR_WEIGHT = 0.5
# The walks with no read are scaled down to no less than this. Fitted (neutral: 1, which counts 2%
# too many trips on a grid where every vehicle is read).
LEAST_UNREAD_SCALE = 0.05

# Standard errors and the basis.
OBSERVED_SHARE = 0.6  # by definition, a flow is `observed` if its reads resolve this share of it

# Periods.
PERIOD_STEPS = 3  # of EM, for each period
PERIOD_SHAPE = 2.0  # an assumption: a pair's share of the traffic varies by 70% from hour to hour

# The tables.
# Up to this many zones, the routes are drawn while the standard errors are worked out. With more
# zones, the two steps together would need too much memory.
MOST_ZONES_FOR_EARLY_ROUTES = 2000
MOST_FOUND_ROUTES = 5000  # sequences of reads whose routes are looked for; a limit of time
NEGLIGIBLE_SHARE = 2e-4  # of all trips: the smallest unlisted OD pairs that add up to it get no row
MOST_UNLISTED_PAIRS = 2_000_000  # that get a row; a limit of memory and of the time to write them
