"""Runs a property on generated questions, and makes sure that they were worth asking."""

import os
from collections.abc import Callable

from hypothesis import HealthCheck, given, note, seed, settings
from hypothesis.strategies import SearchStrategy

from .generate_questions import Question

EFFORT = int(os.environ.get("ORACLE_EFFORT", "1"))
# After ten examples Hypothesis mostly tries near copies of earlier ones, so rounds of ten are more varied.
ROUND = 10


def for_all(strategy: SearchStrategy[Question], examples: int, check: Callable[[Question], bool]) -> None:
    """`check` asserts the property, and says whether the question was telling."""
    test = os.environ["PYTEST_CURRENT_TEST"].partition("::")[2]
    total = examples * EFFORT
    telling = []
    for done in range(0, total, ROUND):
        # All tests and rounds share the function below, so without seeds they would all get the same networks.
        @seed(f"{test} {done}")
        @settings(
            max_examples=min(ROUND, total - done),
            derandomize=True,
            database=None,
            deadline=None,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
        )
        @given(strategy)
        def run(question: Question) -> None:
            note(question.describe())
            telling.append(check(question))

        run()
    print(f"{sum(telling)} of {len(telling)} questions were telling")
    assert sum(telling) >= len(telling) / 5, "the generated questions show too little"
