"""The options that ask an estimate a question."""

from __future__ import annotations

from dataclasses import dataclass

from ...common.language import later
from ...common.settings import option


@dataclass(frozen=True)
class QuestionSettings:
    """The questions that need the user to choose something. An area is an input, not an option."""

    select_link: str | None = option(
        later("Select link"),
        later(
            "Shows where the traffic on this link comes from and goes to. Give a link id, such as "
            "12, or a street name. For one direction, write 12:ab or 12:ba. Put commas between "
            "several links, to select the trips that use any of them."
        ),
        str,
        None,
        takes_list=True,
    )
