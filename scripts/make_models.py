"""Generate the example models in `resources/models`: `python scripts/make_models.py`.

Run it with the oldest supported QGIS, so that every version can read the files.
"""

from __future__ import annotations

from typing import Any

from checkout import ROOT, load_package
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.core import QgsProcessingParameterDefinition as Definition
from qgis.PyQt.QtCore import QPointF


def new_model(name: str, about: str, inputs: dict[str, str], defaults: dict[str, Any]) -> Any:
    """Return a model with no steps. `inputs` names the algorithm that defines each parameter."""
    model = QgsProcessingModelAlgorithm(name, "4. Example models")
    model.setHelpContent({"ALG_DESC": about})
    for index, (parameter, algorithm) in enumerate(inputs.items()):
        source = QgsApplication.processingRegistry().algorithmById(f"pathsight:{algorithm}")
        definition = source.parameterDefinition(parameter).clone()
        definition.setFlags(definition.flags() & ~Definition.Flag.FlagOptional)
        if parameter in defaults:
            definition.setDefaultValue(defaults[parameter])
        box = QgsProcessingModelParameter(parameter)
        box.setPosition(QPointF(130 + 230 * index, 60))
        model.addModelParameter(definition, box)
    model.setParameterOrder(list(inputs))
    return model


def add_step(model: Any, algorithm: str, sources: dict[str, Any], outputs: dict[str, str]) -> None:
    step = QgsProcessingModelChildAlgorithm(f"pathsight:{algorithm}")
    position = len(model.childAlgorithms())
    step.setChildId(algorithm)
    step.setDescription(step.algorithm().displayName())
    step.setPosition(QPointF(250 + 300 * position, 200 + 160 * position))
    for name, source in sources.items():
        step.addParameterSources(name, [source])
    boxes = {}
    for index, (name, title) in enumerate(outputs.items()):
        box = QgsProcessingModelOutput(title, title)
        box.setChildId(algorithm)
        box.setChildOutputName(name)
        box.setPosition(step.position() + QPointF(230 * (index - 1), 110))
        boxes[title] = box
    step.setModelOutputs(boxes)
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()


def inputs(*names: str) -> dict[str, Any]:
    return {name: Source.fromModelParameter(name) for name in names}


def od_to_shapefiles() -> Any:
    about = (
        "Generates paths from an OD table, plans a number of sensors and writes styled shapefiles."
    )
    parameters = {
        "LINKS": "generatepaths",
        "OD": "generatepaths",
        "MAX_SENSORS": "planbudget",
        "TIME_LIMIT": "planbudget",
    }
    model = new_model("OD table to shapefiles", about, parameters, {"MAX_SENSORS": 40})
    add_step(model, "generatepaths", inputs("LINKS", "OD"), {})
    sources = {
        **inputs("LINKS", "MAX_SENSORS", "TIME_LIMIT"),
        "PATHS": Source.fromChildOutput("generatepaths", "PATHS"),
    }
    add_step(
        model,
        "planbudget",
        sources,
        {"SENSORS": "Sensors", "PATH_STATUS": "Status", "SHAPEFILES": "Shapefiles"},
    )
    return model


def extend_layout() -> Any:
    about = "Evaluates the sensors that exist, and adds a number of new ones where they help most."
    parameters = {
        **dict.fromkeys(("LINKS", "PATHS", "LAYOUT"), "evaluate"),
        "MAX_SENSORS": "planbudget",
        "TIME_LIMIT": "planbudget",
    }
    model = new_model("Extend a layout", about, parameters, {"MAX_SENSORS": 10})
    add_step(model, "evaluate", inputs("LINKS", "PATHS", "LAYOUT"), {"PATH_STATUS": "Before"})
    sources = {
        **inputs("LINKS", "PATHS", "MAX_SENSORS", "TIME_LIMIT"),
        "EXISTING": Source.fromChildOutput("evaluate", "SENSORS"),
    }
    add_step(model, "planbudget", sources, {"SENSORS": "Sensors", "PATH_STATUS": "After"})
    return model


def main() -> None:
    application = QgsApplication([], False)
    application.initQgis()
    load_package()
    from pathsight.ui.entry import PathSightPlugin

    plugin = PathSightPlugin(None)
    plugin.initProcessing()
    for make in (od_to_shapefiles, extend_layout):
        make().toFile(str(ROOT / "resources" / "models" / f"{make.__name__}.model3"))
    plugin.unload()


if __name__ == "__main__":
    main()
