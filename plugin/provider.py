"""The Processing provider, which lists the algorithms and the example models.

`ALGORITHMS` is in the order of the PathSight menu. The models are the files in `resources/models`.
"""

from __future__ import annotations

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core.common.resources import RESOURCES
from ..core.common.version import VERSION
from .algorithms.base import ICON
from .algorithms.budget_curve import BudgetCurve
from .algorithms.check_inputs import CheckInputs
from .algorithms.compare_layouts import CompareLayouts
from .algorithms.compare_methods import CompareMethods
from .algorithms.compare_surveys import CompareSurveys
from .algorithms.contractor_pack import ContractorPack
from .algorithms.estimate_flows import EstimateFlows
from .algorithms.evaluate import Evaluate
from .algorithms.generate_paths import GeneratePaths
from .algorithms.import_network import ImportNetwork
from .algorithms.match_reads import MatchReads
from .algorithms.observe_all import ObserveAll
from .algorithms.plan_budget import PlanBudget
from .algorithms.plan_cordon import PlanCordon
from .algorithms.run_study import RunStudy
from .algorithms.simulate_reads import SimulateReads
from .help import help_url

ALGORITHMS = (
    CheckInputs,
    ImportNetwork,
    GeneratePaths,
    ObserveAll,
    PlanBudget,
    PlanCordon,
    Evaluate,
    BudgetCurve,
    CompareLayouts,
    CompareMethods,
    ContractorPack,
    SimulateReads,
    MatchReads,
    EstimateFlows,
    CompareSurveys,
    RunStudy,
)


class PathSightProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "pathsight"

    def name(self) -> str:
        return "PathSight"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
        for path in sorted((RESOURCES / "models").glob("*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                model.setHelpContent({**model.helpContent(), "HELP_URL": help_url(model.name())})
                self.addAlgorithm(model)
