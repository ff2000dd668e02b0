"""Parameter synthesis for logical regulatory networks.

>>> from prn_synth import Model, Question
>>> Question(Model.example("lambda"), goal="cI=2", bound=20).solve().count()
44676
"""

import json
from typing import Any

from . import _native, records
from ._experiments import Aim, Choice, Design
from ._inputs import Measurements, Options
from .errors import (
    CrossCheckError,
    InputError,
    OutOfReachError,
    OutputError,
    PartialWarning,
    StoppedError,
    SynthError,
    SynthWarning,
)
from .findings import (
    Attractors,
    Explanation,
    Findings,
    Funnel,
    Info,
    Predictions,
    Reduction,
    Share,
    Suggestions,
    Summary,
    Traces,
    Validation,
)
from .model import Model
from .perturbations import Interventions, Screen, WhyNot
from .preparation import Prepared, prepare
from .question import Fit, Question
from .solution import Solution
from .solutions import Solutions
from .unfolding import Unfolding

__version__ = _native.version()
__all__ = [
    "Aim",
    "Attractors",
    "Choice",
    "CrossCheckError",
    "Design",
    "Explanation",
    "Findings",
    "Fit",
    "Funnel",
    "Info",
    "InputError",
    "Interventions",
    "Measurements",
    "Model",
    "Options",
    "OutOfReachError",
    "OutputError",
    "PartialWarning",
    "Predictions",
    "Prepared",
    "Question",
    "Reduction",
    "Screen",
    "Share",
    "Solution",
    "Solutions",
    "StoppedError",
    "Suggestions",
    "Summary",
    "SynthError",
    "SynthWarning",
    "Traces",
    "Unfolding",
    "Validation",
    "WhyNot",
    "example",
    "prepare",
    "records",
    "schema",
]


def example(name: str) -> dict[str, Any]:
    """A bundled file as a dictionary, such as the constraints `lambda-observations`; `synth example` lists them."""
    file: dict[str, Any] = json.loads(_native.example(name))
    return file


def schema() -> dict[str, Any]:
    """The JSON Schema of models and constraints."""
    file: dict[str, Any] = json.loads(_native.schema())
    return file
