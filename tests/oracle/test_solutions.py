"""The main command finds exactly the oracle's solutions."""

import pytest

from .answers import Oracle
from .constraints import KINDS, named_states
from .generate_networks import families
from .generate_questions import Question, questions
from .properties import for_all
from .runner import Synth

# The kinds with the most options get more questions, in which all of these keys must occur.
OPTIONS = {
    "goal": {"reach", "from", "fix", "bound"},
    "reach": {"reach", "from", "fix", "bound", "avoid"},
    "never": {"never", "from", "fix", "bound", "avoid"},
    "ctl": {"ctl", "from", "fix", "start"},
    "fate": {"fate", "from", "fix", "pulse"},
}
METHODS = [["--engine", "sat"], ["--engine", "exact"], ["--solver", "varisat"], ["--no-reduce", "--threads", "1"]]


def check_solutions(synth: Synth, question: Question) -> bool:
    """Each of these runs reaches the solutions by another way. It is telling if some but not all are solutions."""
    expected = sorted(question.solutions())
    assert synth.count(question) == len(expected)
    assert synth.listed(question, "--all") == expected
    assert synth.listed(question, "--limit", "1000000") == expected
    assert synth.listed(question, "--no-count", "--all") == expected
    return 0 < len(expected) < len(question.oracle.admissible)


@pytest.mark.parametrize("kind", ["goal", *KINDS])
def test_each_kind_of_constraint(synth: Synth, kind: str) -> None:
    keys_tried: set[str] = set()

    def check(question: Question) -> bool:
        check_solutions(synth, question)
        # It must be the constraint of this kind that makes the question telling.
        constraint = question.required[-1 if kind == "goal" else 0]
        telling = 0 < len(question.oracle.solutions([constraint])) < len(question.oracle.admissible)
        if telling:
            keys_tried.update(constraint)
        return telling

    for_all(questions(first=kind), 20 if kind in OPTIONS else 10, check)
    assert keys_tried >= OPTIONS.get(kind, {kind})


@pytest.mark.parametrize("kind", ["reach", "never"])
def test_synchronous_steps(synth: Synth, kind: str) -> None:
    def check(question: Question) -> bool:
        return check_solutions(synth, question) and "steps" in question.constraints[0]

    for_all(questions(first=kind, update="synchronous"), 15, check)


@pytest.mark.parametrize("kind", ["reach", "never", "fate", "attractor", "no_attractor", "attractors"])
def test_the_most_permissive_update(synth: Synth, kind: str) -> None:
    for_all(questions(first=kind, update="most-permissive"), 15, lambda question: check_solutions(synth, question))


def test_named_states(synth: Synth) -> None:
    def check(question: Question) -> bool:
        return check_solutions(synth, question) and any(map(named_states, question.required))

    for_all(questions(named="always"), 20, check)


def test_families_of_rules(synth: Synth) -> None:
    def check(question: Question) -> bool:
        check_solutions(synth, question)
        admissible = question.oracle.admissible
        assert synth.json(question, "explain")["conflict"] == (None if admissible else [])
        return bool(admissible)

    unconstrained = families().map(lambda model: Question(model, Oracle(model, {})))
    # Listing hundreds of rules with `max_terms` and no count takes seconds.
    for_all(unconstrained.filter(lambda question: len(question.oracle.admissible) <= 100), 20, check)


def test_the_method_changes_no_count(synth: Synth) -> None:
    def check(question: Question) -> bool:
        expected = len(question.solutions())
        for method in METHODS:
            assert synth.count(question, *method) == expected, method
        return 0 < expected < len(question.oracle.admissible)

    for_all(questions(), 20, check)


def test_draws_are_solutions_and_estimates_lie_near_the_share(synth: Synth) -> None:
    def check(question: Question) -> bool:
        solutions = question.solutions()
        if not solutions:
            return False
        for weights in ["equal", "plausible"]:
            assert set(synth.listed(question, "--no-count", "--sample", "10", "--weights", weights)) <= set(solutions)
        assert synth.listed(question, "--no-count", "--diverse", "1000000") == sorted(solutions)
        share = len(solutions) / len(question.oracle.admissible)
        assert synth.json(question)["share"] == pytest.approx(share)
        assert synth.json(question, "--estimate", "2000")["share"] == pytest.approx(share, abs=0.05)
        return share < 1

    for_all(questions(), 30, check)


def test_fewest_influences(synth: Synth) -> None:
    def check(question: Question) -> bool:
        solutions = question.solutions()
        expected = sorted(question.oracle.with_fewest_influences(solutions))
        assert synth.count(question, "--fewest-influences") == len(expected)
        assert synth.listed(question, "--fewest-influences", "--all") == expected
        assert synth.listed(question, "--fewest-influences", "--no-count", "--all") == expected
        return len(expected) < len(solutions)

    for_all(questions(), 20, check)
