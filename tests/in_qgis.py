"""Helpers for the tests that run inside QGIS."""

from qgis.core import QgsProcessingFeedback, QgsProject, QgsVectorLayer

from pathsight.core.common import sample

TOWN = {"LINKS": str(sample.FILES["links"]), "PATHS": str(sample.FILES["paths"])}
QUICK = {"ITERATIONS": 100, "WORKERS": 1, "FORECAST": 2}  # 2 is never


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel_on=None):
        super().__init__()
        self.lines, self._cancel_on = [], cancel_on

    def pushInfo(self, text):
        self.lines.append(text)
        if self._cancel_on and self._cancel_on in text:
            self.cancel()

    pushWarning = pushInfo


def run(algorithm, feedback=None, **parameters):
    import processing

    return processing.run(f"pathsight:{algorithm}", parameters, feedback=feedback or Feedback())


def layer_of(output):
    layer = QgsVectorLayer(output, "output", "ogr") if isinstance(output, str) else output
    assert layer.isValid()
    return layer


def load(source, provider="ogr"):
    return QgsProject.instance().addMapLayer(QgsVectorLayer(str(source), "input", provider))


def values(output, field):
    return [feature[field] for feature in layer_of(output).getFeatures()]


def legend(output):
    layer = layer_of(output)  # the renderer dies with its layer
    return [category.label() for category in layer.renderer().categories()]
