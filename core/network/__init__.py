"""Tables become a network, its paths, its demand and sensor layouts."""
