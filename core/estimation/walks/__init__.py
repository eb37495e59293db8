"""Unlisted routes as the walks of a Markov chain over the links."""
