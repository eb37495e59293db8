"""The jobs `match` and `change`, and the parts that make up the result of an estimate."""
