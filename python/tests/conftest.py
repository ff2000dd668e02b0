"""These tests run against the installed wheel."""

import subprocess
import sys
from pathlib import Path

import pytest

from prn_synth import Model, Question

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def phage():
    return Model.example("lambda")


@pytest.fixture
def lysogeny(phage):
    return Question(phage, goal="cI=2", bound=20)


@pytest.fixture
def synth():
    def run(*words):
        command = [Path(sys.executable).with_name("synth"), *map(str, words)]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)

    return run


@pytest.fixture
def layered():
    """A question on layers of components, whose work grows steeply with their number."""

    def question(layers, width, bound):
        names = [[f"v{layer}_{at}" for at in range(width)] for layer in range(layers)]
        influences = [
            {"from": above[(at + step) % width], "to": name, "sign": "+", "observable": True}
            for above, below in zip(names, names[1:], strict=False)
            for at, name in enumerate(below)
            for step in range(3)
        ]
        model = Model(sum(names, []), influences)
        return Question(model, goal=f"{names[-1][0]} & {names[-1][2]}", bound=bound)

    return question
