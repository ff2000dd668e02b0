"""`fit` and `--best-fit` find the oracle's least cost and best fits."""

from collections import Counter

import pytest

from .answers import Fit, Oracle, parametrisations_of
from .constraints import hundredths, named_states
from .generate_questions import Question, questions
from .network import Json
from .properties import for_all
from .runner import Synth, read_solution


def cheapest(question: Question) -> set[Fit]:
    return question.oracle.best_fits(question.constraints, question.goal)


def costs_something(best: set[Fit]) -> bool:
    return any(fit.cost > 0 for fit in best)


def check_fit(question: Question, answer: Json, best: set[Fit]) -> None:
    """This much holds of an answer of `fit` with or without counts."""
    if not best:
        assert answer["cost"] is None
        return
    (cost,) = {fit.cost for fit in best}
    assert hundredths(answer["cost"]) == hundredths(answer["cost_at_least"]) == cost
    listed = [tuple(each["constraints"]) for each in answer["broken"]]
    possible = {fit.broken for fit in best}
    assert len(set(listed)) == len(listed)
    assert set(listed) <= possible
    if answer["all_broken_listed"]:
        assert set(listed) == possible
    for solution in answer["solutions"]:
        parametrisation = read_solution(question.oracle.network, solution, "rules" in solution)
        assert (parametrisation, tuple(solution.get("broken", []))) in {
            (fit.parametrisation, fit.broken) for fit in best
        }
        assert hundredths(solution["cost"]) == cost


def test_fit(synth: Synth) -> None:
    def check(question: Question) -> bool:
        best = cheapest(question)
        answer = synth.json(question, "fit")
        check_fit(question, answer, best)
        assert answer["count"] == str(len(best))
        counts = [int(each["count"]) for each in answer["broken"]]
        assert counts == sorted(counts, reverse=True), "the commonest set comes first"
        listed = {tuple(each["constraints"]): int(each["count"]) for each in answer["broken"]}
        assert listed == Counter(fit.broken for fit in best)
        return costs_something(best)

    for_all(questions(named="never", conflicting=True), 30, check)


def test_fit_without_counts(synth: Synth) -> None:
    def check(question: Question) -> bool:
        best = cheapest(question)
        check_fit(question, synth.json(question, "fit", "--no-count"), best)
        assert synth.listed(question, "fit", "--no-count", "--all") == sorted(parametrisations_of(best))
        return costs_something(best)

    for_all(questions(conflicting=True), 30, check)


@pytest.mark.parametrize("slack", [0, 0.5, 2])
def test_best_fit(synth: Synth, slack: float) -> None:
    def check(question: Question) -> bool:
        flags = ["--best-fit", str(slack)] if slack else ["--best-fit"]
        expected = sorted(question.best_fits(slack))
        assert synth.count(question, *flags) == len(expected)
        assert synth.listed(question, *flags, "--all") == expected
        assert synth.listed(question, *flags, "--no-count", "--all") == expected
        return len(expected) > len(question.solutions())

    for_all(questions(named="never", conflicting=True), 15, check)


def test_best_fit_with_fewest_influences(synth: Synth) -> None:
    def check(question: Question) -> bool:
        best = question.best_fits()
        expected = sorted(question.oracle.with_fewest_influences(best))
        flags = ["--best-fit", "--fewest-influences", "--all"]
        assert synth.listed(question, *flags) == expected
        assert synth.listed(question, *flags, "--no-count") == expected
        return len(expected) < len(best)

    for_all(questions(named="never", conflicting=True), 15, check)


def test_fits_to_named_states_are_counted(synth: Synth) -> None:
    def check(question: Question) -> bool:
        best = cheapest(question)
        count = len(parametrisations_of(best))
        answer = synth.json(question, "fit")
        check_fit(question, answer, best)
        assert answer["count"] == str(count)
        assert synth.count(question, "--best-fit") == count
        assert synth.count(question, "--best-fit", "1") == len(question.best_fits(1))
        if best:
            synth.answer(question, "--best-fit", "--save", "best.synth")
            assert int(synth.run("best.synth", "--count")) == count
        return costs_something(best) and any(map(named_states, question.constraints))

    for_all(questions(named="always", conflicting=True), 20, check)


def test_no_fit_is_a_count_of_zero_even_without_counts(synth: Synth) -> None:
    """Generated questions seldom have a goal that nothing reaches."""
    model = {"components": [{"name": "a", "input": True}, {"name": "b"}]}
    question = Question(model, Oracle(model, {}), [{"steady": "b"}], goal={"reach": "a"})
    assert not question.best_fits()
    assert synth.json(question, "fit", "--no-count")["count"] == "0"


def test_nothing_fits_a_soft_steady_state_that_cannot_exist(synth: Synth) -> None:
    model = {"components": [{"name": "a"}, {"name": "b", "rule": "a"}, {"name": "c"}]}
    question = Question(model, Oracle(model, {}), [{"steady": "b & !a", "soft": {"c": 1}}])
    assert not question.best_fits()
    assert synth.json(question, "fit")["cost"] is None
    assert synth.count(question, "--best-fit") == 0
