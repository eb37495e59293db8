"""The options of a search: its method, seed and limits.

Each field declares one option with its label and help text, for the dialogs and the command line
alike. Their values become a `Search` (see `solve.py`).
"""

from __future__ import annotations

from dataclasses import dataclass

from ..common.language import later
from ..common.settings import POSITIVE, option


@dataclass(frozen=True)
class MethodSettings:
    method: str = option(
        later("Method"),
        later(
            "Tabu search gives the best plans and works with every option. Exact starts from that "
            "plan and also tries to prove that no plan is better."
        ),
        {
            "tabu": later("Tabu search"),
            "johnson": later("Johnson's greedy"),
            "vasko1": later("Vasko's greedy 1"),
            "vasko2": later("Vasko's greedy 2"),
            "vasko3": later("Vasko's greedy 3"),
            "vasko4": later("Vasko's greedy 4"),
            "meta-raps": later("Meta-RaPS"),
            "exact": later("Exact"),
        },
        "tabu",
    )


@dataclass(frozen=True)
class SeedSettings:
    seed: int = option(
        later("Random seed"),
        later(
            "The seed sets the random choices. Another seed may give a different result, which is "
            "about equally good."
        ),
        int,
        0,
    )


@dataclass(frozen=True)
class SearchSettings(SeedSettings):
    time_limit: float | None = option(
        later("Time limit in seconds"),
        later(
            "This limits the time for all solving. A search that stops improving ends sooner. The "
            "default is 60 seconds for a plan, 80 for a whole curve, and 10 for each run of a "
            "comparison."
        ),
        float,
        None,
        least=POSITIVE,
    )
    iterations: int | None = option(
        later("Iteration limit"),
        later(
            "Each worker makes at most this many moves. With this limit, the same seed and number "
            "of workers give the same plan, unless the time limit is reached first."
        ),
        int,
        None,
        least=1,
    )
