"""The reports of the jobs that work on a survey: `estimate`, `simulate`, `match` and `change`."""
