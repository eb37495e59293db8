"""The methods. Each takes an `Instance` and a `Run`, and returns what it `Found`."""
