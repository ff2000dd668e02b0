"""These tests hold what `synth` writes against other people's tools."""

import json
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Synth:
    def __call__(self, *words):
        done = subprocess.run(
            [ROOT / "target/release/synth", *map(str, words)], cwd=ROOT, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def solutions(self, *question):
        return [json.loads(line) for line in self(*question, "--all", "--format", "jsonl").splitlines()]


@pytest.fixture
def synth():
    return Synth()
