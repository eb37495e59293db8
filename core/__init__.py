"""The problem and its solvers, on numpy, scipy and networkx alone."""
