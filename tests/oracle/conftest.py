from pathlib import Path

import pytest
from hypothesis.configuration import set_hypothesis_home_dir

# Hypothesis keeps caches even with no example database, and Git ignores a folder with this name.
set_hypothesis_home_dir(Path(__file__).parent / ".hypothesis_cache")
pytest.register_assert_rewrite("oracle.runner", "oracle.properties")

from .runner import Synth  # noqa: E402


@pytest.fixture
def synth(tmp_path: Path) -> Synth:
    return Synth(tmp_path)
