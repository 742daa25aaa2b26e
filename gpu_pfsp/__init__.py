"""An exact solver for the permutation flow shop.

Each public name is imported on first use, so importing the package is quick and touches no GPU.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gpu_pfsp.version import __version__ as __version__

if TYPE_CHECKING:
    from gpu_pfsp.api import evaluate as evaluate
    from gpu_pfsp.api import evaluate_many as evaluate_many
    from gpu_pfsp.api import resume as resume
    from gpu_pfsp.api import solve as solve
    from gpu_pfsp.errors import InputError as InputError
    from gpu_pfsp.errors import ResourceError as ResourceError
    from gpu_pfsp.formats import read as read
    from gpu_pfsp.model.evaluation import Evaluation as Evaluation
    from gpu_pfsp.model.instance import Instance as Instance
    from gpu_pfsp.model.instances.taillard import taillard as taillard
    from gpu_pfsp.model.instances.vrf import vrf as vrf
    from gpu_pfsp.model.progress import Progress as Progress
    from gpu_pfsp.model.rule import Rule as Rule
    from gpu_pfsp.report.result import Result as Result
    from gpu_pfsp.report.saved import load_result as load_result

_EXPORTS = {
    "Evaluation": "gpu_pfsp.model.evaluation",
    "InputError": "gpu_pfsp.errors",
    "Instance": "gpu_pfsp.model.instance",
    "Progress": "gpu_pfsp.model.progress",
    "ResourceError": "gpu_pfsp.errors",
    "Result": "gpu_pfsp.report.result",
    "Rule": "gpu_pfsp.model.rule",
    "evaluate": "gpu_pfsp.api",
    "evaluate_many": "gpu_pfsp.api",
    "load_result": "gpu_pfsp.report.saved",
    "read": "gpu_pfsp.formats",
    "resume": "gpu_pfsp.api",
    "solve": "gpu_pfsp.api",
    "taillard": "gpu_pfsp.model.instances.taillard",
    "vrf": "gpu_pfsp.model.instances.vrf",
}
__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_EXPORTS[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
