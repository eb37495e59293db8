"""The labels and help texts of the command `run` and of its algorithm."""

from __future__ import annotations

from ..common.language import later

PURPOSE = later("Run a study, or repeat a run from its run.json.")
FILE = (
    later("Study or record"),
    later("A run's run.json, or a study of several steps in the same form."),
)
OUT = later("Folder for the results"), later("By default, the results go beside the file.")
SWITCHES = {
    "plan_again": (
        later("Plan again"),
        later(
            "Makes new plans. Otherwise a plan keeps its layout, unless its options have changed."
        ),
    ),
    "every_step": (
        later("Run every step"),
        later("Also runs the steps whose inputs and options have not changed."),
    ),
}
