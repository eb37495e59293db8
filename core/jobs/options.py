"""All options of all jobs in one class, and the look-up of their labels and help texts.

Each option is declared in the `settings.py` of the part that uses it. `Options` inherits from all
of those classes. The front ends use `SPECS`, `label` and `help_text` to show the options.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..analysis.settings import BaselineSettings, CordonSettings, MountingSettings, NameSettings
from ..common.errors import InputError
from ..common.language import tr
from ..common.settings import specs_of
from ..estimation.answers.settings import QuestionSettings
from ..estimation.settings import SurveySettings
from ..forecast.settings import ForecastSettings, LeastErrorSettings, TrafficSettings
from ..study.input_labels import INPUTS, label_among
from ..study.options import StudyOptions
from ..tables.columns import COLUMNS


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value)


@dataclass(frozen=True)
class Options(
    QuestionSettings,
    ForecastSettings,
    LeastErrorSettings,
    TrafficSettings,
    BaselineSettings,
    CordonSettings,
    MountingSettings,
    NameSettings,
    SurveySettings,
    StudyOptions,
):
    """Every option, checked. A job reads only those that the catalogue lists for it."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Options:
        """Build options from a front end's values, in which None or empty text means unset."""
        unknown = sorted(set(given) - set(SPECS) - set(COLUMNS))
        if unknown:
            raise InputError(tr("There is no option {!r}.", unknown[0]))
        values = {name: value for name, value in given.items() if not _is_unset(value)}
        if isinstance(values.get("detection_rate"), str):  # a column, not a rate
            values["detection_field"] = values.pop("detection_rate")
        columns = {name: str(values.pop(name)) for name in COLUMNS if name in values}
        return cls(columns=columns, **values)

    def changed(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, and the columns that are named."""
        values = ((name, getattr(self, name)) for name in SPECS)
        return {**{name: own for name, own in values if own != SPECS[name].default}, **self.columns}


SPECS = specs_of(Options)


def label(name: str) -> str:
    """Return the label of an input or an option, as the dialogs show it."""
    return label_among(name, SPECS)


def help_text(name: str) -> str:
    """Return the translated help text of an input or an option."""
    if name not in COLUMNS:
        return tr(INPUTS[name][1] if name in INPUTS else SPECS[name].help)
    column = COLUMNS[name]
    text = tr("The name of this column in the {} table.", column.table)
    if column.usual:
        text += " " + tr("If this is left empty, the column is recognised by its name.")
    return text
