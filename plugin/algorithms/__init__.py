"""One algorithm a file. Their ids and parameter names are a promise to users' models."""
