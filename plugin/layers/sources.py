"""Read one input parameter, which names a file or a layer, into a core table.

QGIS guesses the separator, types and header of a CSV file, and may guess wrongly. So if a layer
shows a whole text file or workbook, the core reads that file itself, and the result is the same as
on the command line. Other layers, and those with a selection, filter or edits, are read through
QGIS.
"""

from __future__ import annotations

import locale
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.formats.counting import require_count
from ...core.formats.files import choose_layer, completed, read_file, split_address, table_kind
from ...core.formats.streams import is_utf8
from ...core.tables.columns import SEQUENCES, Reading, matching, vocabulary
from ...core.tables.encodings import codec_of
from ...core.tables.numbers import flags
from ...core.tables.table import Table
from .chosen_rows import is_fleeting, listing
from .crs import crs_text, unshare_crs
from .features import feature_table, python_value
from .open_layers import address_of, file_of
from .stored_rows import stored_rows

PLAN_PROPERTY = "pathsight/plan"  # of a layer of sensors: the name of its plan
# A temporary layer of these is stored with its run, since it may be edited or come back empty.
KEPT_IN_PROJECT = ("LAYOUT", "EXISTING", "FORBID", "CORRIDORS", "AREA")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".dat", ".att", ".gz", ".xlsx")


def file_named(value: Any) -> str | None:
    """Return the value if it is just the name of a file or folder, perhaps with a layer's name."""
    simple = isinstance(value, str) and value.count("|") <= ("|layername=" in value)
    with suppress(OSError):  # the source of a temporary layer is too long for a file's name
        if simple and value and split_address(value)[0].exists():
            return str(value)
    return None


def read_with_gdal(path: Path, layer: str | None, role: str, reading: Reading) -> Table:
    sublayers = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    layer = layer or choose_layer(path, [entry.name() for entry in sublayers], role)
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    source = QgsVectorLayer(f"{path}|layername={layer}", path.name, "ogr", options)
    unshare_crs()
    if not source.isValid():
        raise InputError(
            tr("{}: the file cannot be read: QGIS cannot open its layer {}.", path.name, layer)
        )
    require_count(path.name, role, source.fields().names(), source.featureCount())
    table = feature_table(
        path.name,
        source.fields(),
        source.getFeatures(),
        reading.progress,
        count=source.featureCount(),
    )
    table.crs = crs_text(source.crs())
    return table


def _encoding_of(layer: Any, path: Path) -> str | None:
    """Return Python's codec for the encoding in which QGIS shows a text layer."""
    name = QUrlQuery(QUrl(layer.source())).queryItemValue("encoding")
    name = name or layer.dataProvider().encoding() or "utf-8"
    if name == "System":  # the default on Windows, which says nothing about this file
        name = "utf-8" if is_utf8(path) else locale.getpreferredencoding(False)
    return codec_of(name)


class Source:
    """One input of a run.

    Create it on the main thread, where layers may be touched. `table` may run on any thread.
    `expressions` maps the names of additional columns to the QGIS expressions that fill them.
    """

    def __init__(
        self,
        algorithm: Any,
        name: str,
        parameters: dict[str, Any],
        context: Any,
        expressions: dict[str, str],
    ) -> None:
        value = parameters[name]
        self._expressions = expressions
        self.path: Path | None = None
        self._features = None
        self._encoding: str | None = None
        self._partial = self._cuts_text = False
        self.whole_file: str | None = None  # its address, if that alone gives the same table
        self.reference: dict[str, Any] = {}  # how to find it again: see `ui/stored.py`
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            limited = value.featureLimit >= 0 or getattr(value, "filterExpression", "")
            self._partial = bool(value.selectedFeaturesOnly or limited)
            value = value.source
        if isinstance(value, QgsProperty):
            value = value.valueAsString(context.expressionContext())[0]
        self.lasting: dict[str, str] = {}  # what to store in place of an expression
        self._address = file_named(value)
        is_file = algorithm.parameterDefinition(name).type() == "file"
        in_project = (
            self._address
            and context.project()
            and any(layer.source() == value for layer in context.project().mapLayers().values())
        )
        if is_file or (self._address and not (self._partial or expressions or in_project)):
            self._address = str(value)
            self.path = split_address(self._address)[0]
            self.reference = {"file": self._address}
            self.whole_file = self._address
            return

        self._address = None
        self._features = algorithm.parameterAsSource(parameters, name, context)
        if self._features is None:
            raise InputError(algorithm.invalidSourceError(parameters, name))
        self._name = self._features.sourceName()
        self._scope = algorithm.createExpressionContext(parameters, context, self._features)
        layer = algorithm.parameterAsVectorLayer({name: value}, name, context)
        unshare_crs()  # a model prepares its steps in the background
        if layer is not None:
            self._set_reference(layer, context.project())
        if layer is not None and (path := file_of(layer)):
            self._inspect_file(layer, path)
        if layer is not None:
            self._name = layer.customProperty(PLAN_PROPERTY) or self._name
        if layer is not None and layer.providerType() == "memory" and name in KEPT_IN_PROJECT:
            self.reference |= stored_rows(self._features)

    def _set_reference(self, layer: Any, project: Any) -> None:
        """Record the layer's id or file, and the feature ids if only some features are used."""
        in_project = project is not None and project.mapLayer(layer.id()) is not None
        self.reference = (
            {"layer": layer.id()} if in_project or not file_of(layer) else {"file": layer.source()}
        )
        if self._partial and self._features is not None:
            request = (
                QgsFeatureRequest().setNoAttributes().setFlags(QgsFeatureRequest.Flag.NoGeometry)
            )
            self.reference["features"] = [
                feature.id() for feature in self._features.getFeatures(request)
            ]

    def _inspect_file(self, layer: Any, path: Path) -> None:
        """Decide whether the core can read the layer's file itself, and if so set `_address`."""
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        self.path = path
        self._name = self.path.name or self._name
        suffix = self.path.suffix.lower()
        self._cuts_text = suffix in (".shp", ".dbf")
        self._partial |= bool(layer.subsetString())
        fields = layer.fields()
        as_stored = not layer.isModified() and all(
            fields.fieldOrigin(index) == QgsFields.FieldOrigin.OriginProvider
            for index in range(fields.count())
        )
        if suffix in TEXT_SUFFIXES and as_stored and not self._partial and not self._expressions:
            sheet = parts.get("layerName") if suffix == ".xlsx" else None
            self._encoding = _encoding_of(layer, path)
            if self._encoding:  # otherwise only QGIS can decode it
                self._address = f"{path}|{sheet}" if sheet else str(path)
        if as_stored and not self._partial and not self._expressions:
            self.whole_file = address_of(layer)

    def table(self, role: str, reading: Reading) -> Table:
        if self._address is None:
            return self._from_features(role, reading)
        reading = replace(reading, encoding=reading.encoding or self._encoding)
        table = read_file(
            self._address,
            role,
            reading,
            lambda path, layer: read_with_gdal(path, layer, role, reading),
        )
        if self._features is None:
            return table
        known_names = vocabulary(table_kind(role))
        if len(matching(self._features.fields().names(), known_names)) > len(
            matching(table.columns, known_names)
        ):
            # QGIS shows more known columns than the core found, so the user has set the layer up.
            return self._from_features(role, reading)
        table.crs = crs_text(self._features.sourceCrs()) or table.crs
        if role not in ("paths", "od", "reads") and self._features.featureCount() == len(table):
            table.shapes = self._from_features(role, reading).shapes
        return table

    def _from_features(self, role: str, reading: Reading) -> Table:
        source: Any = self._features
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        require_count(self._name, role, source.fields().names(), source.featureCount())
        request = QgsFeatureRequest()
        listed = role == "paths" and matching(source.fields().names(), SEQUENCES)
        if listed or role in ("od", "reads"):
            request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
        table = feature_table(
            self._name,
            source.fields(),
            source.getFeatures(request, unchecked),
            reading.progress,
            self._partial,
            source.featureCount(),
        )
        table.crs = crs_text(source.sourceCrs())
        table.cuts_text = self._cuts_text
        fields = dict(table.columns)
        for column, text in self._expressions.items():
            expression = QgsExpression(text)
            table.columns[column] = []
            ids = []
            fleeting = is_fleeting(expression)
            for name in expression.referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES}:
                if source.fields().lookupField(name) < 0:
                    raise table.error(
                        None, tr("it has no field {!r}, which {!r} needs.", name, text)
                    )
            expression.prepare(self._scope)
            for index, feature in enumerate(source.getFeatures(request, unchecked)):
                self._scope.setFeature(feature)
                ids.append(feature.id())
                table.columns[column].append(python_value(expression.evaluate(self._scope)))
                if problem := expression.parserErrorString() or expression.evalErrorString():
                    raise table.error(index, tr("the expression {!r} fails: {}", text, problem))
            chosen = flags(table, column).tolist()
            if fleeting:
                self.lasting[text] = listing(fields, ids, chosen)
            if not any(chosen):
                reading.progress.warn(
                    tr("{}: the expression {!r} is true for no link.", column.strip("[]"), text)
                )
        return completed(table, self.path, role, reading) if self.path else table
