"""The constants of the prior, each with its meaning and its origin."""

MOST_ZONES = 5000  # a limit of memory: several matrices of zones by zones are held
LEAST_PRIOR = 0.01  # of the mean path's, for a listed path with no flow, so that it stays possible
# A zone with no demand is expected to have this share of the median zone's trips. An assumption.
EMPTY_ZONE_SHARE = 0.01

# The sampled routes. These are limits of time, and large networks get two routes for each link.
SAMPLED_ROUTES = 20_000
SAMPLED_ROUTES_FOR_AREAS = 60_000  # where a zone has many nodes, a pair has many more routes
MOST_ROUTES_PER_LINK = 100  # in a small network, more would only repeat each other
# With the user's own paths on streets, the sample only starts the Markov chain. Fewer shortest-path
# trees then do, which matters because turn costs make each tree four times as slow.
MOST_TREES_FOR_CHAIN = 500
# The sampled routes' share of the expected traffic. Fitted (neutral: one half).
SAMPLED_SHARE = 0.1
# Paths that PathSight generated show nothing that the sample does not. Together, those of an OD
# pair count as this many sampled routes. An assumption.
GENERATED_AS_SAMPLED = 5
