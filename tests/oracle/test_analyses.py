"""`summary`, `predict` and `explain` say what the oracle says, of the solutions and of the best fits."""

from collections.abc import Callable
from itertools import combinations

import pytest

from .answers import how_many
from .constraints import named_states
from .generate_questions import Question, questions
from .network import Parametrisation
from .properties import for_all
from .runner import Synth


def check_summary(synth: Synth, question: Question, among: set[Parametrisation], *flags: str) -> None:
    counted = synth.json(question, "summary", *flags)
    uncounted = synth.json(question, "summary", *flags, "--no-count")
    assert counted["count"] == str(len(among))
    assert counted["has_solutions"] == uncounted["has_solutions"] == bool(among)
    if not among:
        return
    assert uncounted["count"] is None
    counts = {name: [list(map(int, row)) for row in rows] for name, rows in counted["parameters"].items()}
    assert counts == question.oracle.level_counts(among)
    for answer in (counted, uncounted):
        found = {(each["from"], each["to"]): (each["needed"], set(each["signs"])) for each in answer["influences"]}
        assert found == question.oracle.influences(among)


def check_predictions(
    synth: Synth, question: Question, among: set[Parametrisation], holding: list[set[Parametrisation]], *flags: str
) -> list[str]:
    """`holding` has the parametrisations in which each asked constraint holds. The verdicts are returned."""
    counts = [len(each & among) for each in holding]
    verdicts = [how_many(count, len(among)) for count in counts]
    counted = synth.json(question, "predict", *flags)
    uncounted = synth.json(question, "predict", *flags, "--no-count")
    assert counted["count"] == str(len(among))
    if among:
        assert [each["count"] for each in counted["predictions"]] == list(map(str, counts))
        assert [each["holds"] for each in counted["predictions"]] == verdicts
        assert [each["holds"] for each in uncounted["predictions"]] == verdicts
    return verdicts


def holding_in_solutions(question: Question) -> list[set[Parametrisation]]:
    return [question.solutions(asked) for asked in question.asked]


def holding_in_best_fits(question: Question, slack: float = 0) -> list[set[Parametrisation]]:
    return [question.best_fits(slack, asked) for asked in question.asked]


def test_summary(synth: Synth) -> None:
    def check(question: Question) -> bool:
        solutions = question.solutions()
        check_summary(synth, question, solutions)
        return 0 < len(solutions) < len(question.oracle.admissible)

    for_all(questions(), 20, check)


def test_predict(synth: Synth) -> None:
    def check(question: Question) -> bool:
        solutions = question.solutions()
        return "some" in check_predictions(synth, question, solutions, holding_in_solutions(question))

    for_all(questions(asks=2), 20, check)


def test_explain(synth: Synth) -> None:
    def check(question: Question) -> bool:
        oracle = question.oracle
        conflicts = [synth.json(question, "explain", *flags)["conflict"] for flags in ([], ["--no-count"])]
        if question.solutions():
            assert conflicts == [None, None]
            return False
        for conflict in conflicts:
            assert conflict
            members = [question.required[-1] if each == "goal" else question.constraints[each] for each in conflict]
            assert not oracle.solutions(members), f"{conflict} can hold together"
            for place, number in enumerate(conflict):
                assert oracle.solutions(members[:place] + members[place + 1 :]), f"{number} is spare in {conflict}"
        return len(conflicts[0]) > 1

    for_all(questions(conflicting=True), 30, check)


@pytest.mark.parametrize("slack", [0, 1])
def test_analyses_of_best_fits(synth: Synth, slack: int) -> None:
    def check(question: Question) -> bool:
        among = question.best_fits(slack)
        flags = ["--best-fit", str(slack)]
        check_summary(synth, question, among, *flags)
        check_predictions(synth, question, among, holding_in_best_fits(question, slack), *flags)
        return among != question.solutions()

    for_all(questions(named="never", conflicting=True, asks=2), 10, check)


def test_analyses_with_fewest_influences(synth: Synth) -> None:
    def check(question: Question) -> bool:
        solutions = question.solutions()
        among = question.oracle.with_fewest_influences(solutions)
        check_summary(synth, question, among, "--fewest-influences")
        check_predictions(synth, question, among, holding_in_solutions(question), "--fewest-influences")
        return among != solutions

    for_all(questions(asks=2), 15, check)


def test_analyses_of_best_fits_with_fewest_influences(synth: Synth) -> None:
    def check(question: Question) -> bool:
        best = question.best_fits()
        among = question.oracle.with_fewest_influences(best)
        flags = ["--best-fit", "--fewest-influences"]
        check_summary(synth, question, among, *flags)
        check_predictions(synth, question, among, holding_in_best_fits(question), *flags)
        return among != best

    for_all(questions(named="never", conflicting=True, asks=2), 15, check)


def test_best_fits_predict_about_named_states(synth: Synth) -> None:
    def check(question: Question) -> bool:
        among = question.best_fits()
        check_predictions(synth, question, among, holding_in_best_fits(question), "--best-fit")
        shared = question.states_of(question.constraints)
        return bool(among) and any(name in shared for asked in question.asked for name in named_states(asked))

    for_all(questions(named="always", conflicting=True, asks=2), 20, check)


def test_no_solution_is_a_count_of_zero_even_without_counts(synth: Synth) -> None:
    def check(question: Question) -> bool:
        has_solutions = bool(question.solutions())
        for command in ([], ["summary"], ["predict"]):
            assert synth.json(question, *command, "--no-count")["count"] == (None if has_solutions else "0"), command
        assert synth.json(question, "fit", "--no-count")["count"] == (None if question.best_fits() else "0")
        return not has_solutions

    for_all(questions(conflicting=True, asks=1), 15, check)


@pytest.mark.parametrize("update", ["asynchronous", "most-permissive"])
def test_interventions(synth: Synth, update: str) -> None:
    def check(question: Question) -> bool:
        solutions = question.solutions()
        tops = question.oracle.network.max
        *others, target = tops
        clamps = [(name, level) for name in others for level in (0, tops[name])]
        sets = [each for size in range(3) for each in combinations(clamps, size) if len(dict(each)) == size]
        counts = {each: len(question.solutions({"fate": target, "from": "*", "fix": dict(each)})) for each in sets}

        def listed(*flags: str) -> dict[frozenset[tuple[str, int]], str]:
            found = synth.json(question, "intervene", "--phenotype", target, "--all", *flags)["interventions"]
            return {frozenset(each["fix"].items()): each["count"] for each in found}

        def better(score: Callable[[int], int]) -> dict[frozenset[tuple[str, int]], str]:
            parts = {each: [score(counts[part]) for part in sets if set(part) < set(each)] for each in sets}
            return {frozenset(it): str(counts[it]) for it in sets if score(counts[it]) > max(parts[it], default=0)}

        assert listed() == better(int)
        assert listed("--in", "all", "--no-count").keys() == better(lambda it: 0 < it == len(solutions)).keys()
        return len(better(int)) > 1

    for_all(questions(named="never", update=update), 20, check)
