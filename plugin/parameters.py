"""Define Processing parameters for the core's inputs, options and outputs, and read their values.

Labels, help texts, types and limits come from the core. A parameter's name is the option's name in
capitals, except for those in `RENAMED`.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ..core.common.language import tr
from ..core.common.settings import POSITIVE
from ..core.geometry.shape import AREA, LINE, POINT
from ..core.jobs.options import SPECS, help_text, label
from ..core.outputs.declaration import FileSpec
from ..core.outputs.registry import JobTable
from ..core.tables.columns import COLUMNS
from .layers.crs import crs_text
from .layers.features import python_value

EXPRESSIONS = {"existing_field": "EXISTING_EXPRESSION", "forbid_field": "FORBID_EXPRESSION"}
RENAMED = {"sensors": "LAYOUT", **EXPRESSIONS}  # SENSORS is an output
ANY_TABLE = QgsProcessing.SourceType.TypeVector
SOURCE_TYPES = {
    POINT: QgsProcessing.SourceType.TypeVectorPoint,
    LINE: QgsProcessing.SourceType.TypeVectorLine,
    AREA: QgsProcessing.SourceType.TypeVectorPolygon,
}


def parameter_name(name: str) -> str:
    return RENAMED.get(name, name.upper())


def with_help(parameter: Any, text: str, advanced: bool = False) -> Any:
    """Set a parameter's help text, mark it as advanced if asked, and return it."""
    parameter.setHelp(text)
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def input_parameter(role: str, optional: bool, as_file: bool, advanced: bool) -> Any:
    name = parameter_name(role)
    if as_file:
        parameter = QgsProcessingParameterFile(name, label(role), optional=optional)
    else:
        parameter = QgsProcessingParameterFeatureSource(
            name, label(role), [ANY_TABLE], optional=optional
        )
    return with_help(parameter, help_text(role), advanced)


def option_parameter(option: str, layers: Collection[str], default: Any, advanced: bool) -> Any:
    """Return the parameter of an option. The inputs in `layers` offer their fields in a list."""
    name, title, text = parameter_name(option), label(option), help_text(option)
    if option in EXPRESSIONS:
        text = tr(
            "A field or an expression that is true for the road links to which this option applies."
        )
        parameter = QgsProcessingParameterExpression(name, title, None, "LINKS", True)
    elif option in COLUMNS and COLUMNS[option].table in layers:
        parent = parameter_name(COLUMNS[option].table)
        parameter = QgsProcessingParameterField(name, title, None, parent, optional=True)
    elif option == "crs":
        parameter = QgsProcessingParameterCrs(name, title, optional=True)
    elif option in COLUMNS or SPECS[option].kind is str:
        parameter = QgsProcessingParameterString(name, title, optional=True)
    else:
        parameter = _typed(
            option, name, title, SPECS[option].default if default is None else default
        )
    return with_help(parameter, text, advanced)


def _typed(option: str, name: str, title: str, default: Any) -> Any:
    """Return the parameter of a switch, a choice or a number."""
    spec = SPECS[option]
    if spec.kind is bool:
        return QgsProcessingParameterBoolean(name, title, default)
    if isinstance(spec.kind, dict):
        labels = list(map(tr, spec.kind.values()))
        default_index = list(spec.kind).index(default)
        return QgsProcessingParameterEnum(name, title, labels, defaultValue=default_index)
    kinds = QgsProcessingParameterNumber.Type
    parameter = QgsProcessingParameterNumber(
        name, title, kinds.Integer if spec.kind is int else kinds.Double, default, default is None
    )
    parameter.setMinimum(0 if spec.least == POSITIVE else spec.least)
    if math.isfinite(spec.most):
        parameter.setMaximum(spec.most)
    if spec.kind is float:
        parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
    return parameter


def option_value(algorithm: Any, option: str, parameters: dict[str, Any], context: Any) -> Any:
    """Return the core's value of an option, or None if it is not set."""
    name = parameter_name(option)
    if (
        not is_set(parameters.get(name))
        and algorithm.parameterDefinition(name).defaultValue() is None
    ):
        return None
    kind = SPECS[option].kind if option in SPECS else str
    if option == "crs":
        return crs_text(algorithm.parameterAsCrs(parameters, name, context))
    if isinstance(kind, dict):
        return list(kind)[algorithm.parameterAsEnum(parameters, name, context)]
    readers = {bool: algorithm.parameterAsBoolean, str: algorithm.parameterAsString}
    return readers.get(kind, algorithm.parameterAsDouble)(parameters, name, context)


def output_parameter(name: str, offered: JobTable, by_default: bool) -> Any:
    table = offered.table
    kind = SOURCE_TYPES[table.drawing.geometry] if table.drawing else ANY_TABLE
    parameter = QgsProcessingParameterFeatureSink(
        name, tr(table.label), kind, optional=True, createByDefault=by_default
    )
    return with_help(parameter, tr(table.meaning), not by_default)


def file_parameter(file: FileSpec, by_default: bool, advanced: bool) -> Any:
    if not file.kinds:
        parameter = QgsProcessingParameterFolderDestination(
            file.parameter, tr(file.label), optional=True, createByDefault=by_default
        )
    else:
        parameter = QgsProcessingParameterFileDestination(
            file.parameter,
            tr(file.label),
            tr(file.kinds),
            optional=True,
            createByDefault=by_default,
        )
    return with_help(parameter, tr(file.meaning), advanced)


def is_set(value: Any) -> bool:
    return python_value(value) not in (None, "")
