"""Meta-RaPS: randomised greedy plans, partly torn down and rebuilt."""
