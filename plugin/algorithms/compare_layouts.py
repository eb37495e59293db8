"""`pathsight:comparelayouts` compares the cost and forecast errors of several layouts."""

from __future__ import annotations

from ...core.common.language import tr
from .multi_input import MultiInputAlgorithm


class CompareLayouts(MultiInputAlgorithm):
    ID = "comparelayouts"
    JOB = "layouts"
    ROLE = "sensors"
    MORE = ("OTHER_LAYOUTS",)
    SHOWN = (
        "links",
        "paths",
        "od",
        "zones",
        "sensors",
        "rules_of_thumb",
        "cost_field",
        "detection_rate",
    )

    def after_input(self, role: str) -> None:
        if role == self.ROLE:
            self.add_list(
                tr("Other layouts"),
                tr("Each of these layouts is compared with the first one."),
                False,
            )
