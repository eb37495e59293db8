"""The constants of the estimate on listed paths. All limit its time, and none was fitted."""

MOST_ITERATIONS = 1000  # of EM
CONVERGED = 1e-3  # vehicles: EM stops when no flow changes by more
STILL_CHANGING = 0.1  # vehicles: if the last iteration changed a flow by more, a warning says so
NEGLIGIBLE = 1e-7  # a signature is dropped if it is this much less likely than a sequence's best
TERMS = 16  # of the series for the standard errors
MOST_EXACT, PROBES = 256, 32  # with more signatures than the first, so many random probes serve
