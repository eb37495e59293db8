"""The jobs `match` and `change`, which work on surveys and need no network."""
