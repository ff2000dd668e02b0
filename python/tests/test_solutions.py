import json
import pickle
import warnings
from itertools import islice

import pandas
import pytest
from conftest import ROOT

from prn_synth import (
    InputError,
    Model,
    OutOfReachError,
    PartialWarning,
    Question,
    Solutions,
    StoppedError,
    SynthWarning,
    _native,
    example,
)

LYSOGENY = ("models/lambda.json", "--goal", "cI=2", "--bound", 20)


@pytest.mark.parametrize("options", [{"engine": "sat"}, {"engine": "asp"}, {"engine": "exact"}, {"solver": "varisat"}])
def test_every_engine_is_there(lysogeny, options):
    solutions = lysogeny.solve(**options)
    assert solutions.count() == 44676
    assert solutions.funnel().json["engines"][0] == options.get("engine", "sat")


def test_results_are_those_of_the_command(lysogeny, synth):
    solutions, asked = lysogeny.solve(), "models/lambda-knock-outs.json"
    for found, command, *flags in [
        (solutions.summary(), "summary"),
        (solutions.predict(ROOT / asked), "predict", "--ask", asked),
        (solutions.suggest(bound=20, perturb="cro"), "suggest", "--perturb", "cro"),
        (lysogeny.explain(), "explain"),
        (lysogeny.reduce(), "reduce"),
        (lysogeny.traces(), "traces"),
    ]:
        assert found.text == synth(command, *LYSOGENY, *flags).stdout
        assert found.json == json.loads(synth(command, *LYSOGENY, *flags, "--format", "json").stdout)
    drawn = synth(*LYSOGENY, "--sample", 5, "--seed", 3, "--format", "jsonl").stdout.splitlines()
    assert [each.to_dict() for each in solutions.sample(5, seed=3)] == list(map(json.loads, drawn))
    assert lysogeny.encode("lp") == synth("encode", *LYSOGENY, "--format", "lp").stdout


def test_huge_counts_are_exact_and_iteration_is_lazy():
    names = [f"v{at}" for at in range(1000)]
    influences = [{"from": source, "to": name} for name in names for source in names[:4]]
    solutions = Question(Model(names, influences)).solve()
    assert solutions.count() == 2**16000
    assert solutions.funnel().to_pandas()["count"][0] == 2**16000
    assert len(set(islice(solutions, 3))) == 3


def test_set_operations_are_those_of_sets():
    model = Model.example("example")
    one, other = Question(model, "a=1", bound=2).solve(), Question(model, require="K[b|b=0]=1 & K[a|b=1,c=0]=0").solve()
    ours, theirs = set(one), set(other)
    assert ours - theirs and theirs - ours
    assert (set(one & other), set(one | other), set(one - other)) == (ours & theirs, ours | theirs, ours - theirs)
    assert one - other <= one < one | other and one != other and (one | other) - other == one - other
    assert {each for each in one | other if each in one} == ours
    assert (one | other).summary().count == len(ours | theirs)
    assert next(iter(one)).parameters in one and {"a": [1] * 8} not in one
    assert one != Question(Model.example("cortex")).solve()
    with pytest.raises(InputError, match="another model"):
        one & Question(Model.example("cortex")).solve()


def test_measurements_come_from_a_data_frame(phage):
    frame = pandas.read_csv(ROOT / "models/lambda-observations.csv")
    expected = Question(phage, constraints=ROOT / "models/lambda-observations.csv").solve()
    assert Question(phage, constraints=frame).solve() == expected
    assert Question(phage, constraints=[frame.set_index("experiment").convert_dtypes()]).solve() == expected
    with pytest.raises(InputError, match="discretis"):
        Question(phage, constraints=pandas.DataFrame({"cI": [0.37]}))


def test_an_index_is_not_dropped_in_silence(phage):
    frame = pandas.DataFrame({"cI": [2, 0]}, index=[0, 10])
    with pytest.warns(SynthWarning, match="index has no name"):
        Question(phage, constraints=frame)
    with pytest.raises(InputError, match="several levels"):
        Question(phage, constraints=pandas.concat({"wild type": frame}, axis=1))


def test_draws_with_no_seed_are_fresh_and_can_be_pickled(lysogeny):
    solutions = lysogeny.solve()
    drawn = solutions.sample(20)
    assert drawn != solutions.sample(20)
    copy = pickle.loads(pickle.dumps(drawn[0]))
    assert copy in solutions and (copy.to_dict(), copy.model()) == (drawn[0].to_dict(), drawn[0].model())


def test_tables_go_to_a_data_frame(phage):
    solutions = Question(phage, constraints=example("lambda-observations")).solve()
    listed, shares = solutions.to_pandas(None), solutions.summary().to_pandas()
    assert listed.shape == (537, 24)
    assert all((listed[row.parameter] == row.level).sum() == row.count for row in shares.itertuples())
    assert phage.info().contexts["N"][1] == {"cI": 0, "cro": 2}
    assert list(solutions.suggest(limit=2).to_pandas().eval("yes + no")) == [537, 537]
    with pytest.warns(SynthWarning, match="only the first 5"):
        solutions.to_pandas(5)


def test_a_conflict_is_explained_and_fitted(phage):
    question = Question(phage, constraints=[example("lambda-observations"), example("lambda-doubtful")])
    fit = question.fit()
    assert not question.solve() and 2 in question.explain().conflict
    assert fit.cost == 1 and fit.solutions.count() == fit.count == sum(each["count"] for each in fit.broken)
    assert fit.solutions.summary().count == fit.count
    assert len(next(iter(fit.solutions)).to_dict()["broken"]) == 1


def test_saved_solutions_go_to_the_command_and_back(lysogeny, synth, tmp_path):
    lysogeny.solve().save(tmp_path / "goal.synth")
    synth(tmp_path / "goal.synth", "--constraints", "models/lambda-observations.json", "--save", tmp_path / "all.synth")
    refined = Solutions.read(tmp_path / "goal.synth").refine(example("lambda-observations"))
    assert refined == Solutions.read(tmp_path / "all.synth") == pickle.loads(pickle.dumps(refined))
    assert refined == pickle.loads(pickle.dumps(lysogeny.extend(example("lambda-observations")))).solve()
    assert Solutions.merge(lysogeny.shard(f"{at}/3").solve() for at in (3, 1, 2)).count() == 44676


def test_exported_solutions_are_complete_models_that_reach_the_goal(lysogeny, tmp_path):
    lysogeny.solve().export(tmp_path, "sbml", sample=3, seed=1)
    models = [Model.read(path) for path in tmp_path.iterdir()] + [each.model() for each in lysogeny.first(2)]
    assert [Question(model, "cI=2", bound=20).solve().count() for model in models] == [1] * 5
    lysogeny.solve().report(tmp_path / "page.html", bound=5)
    assert "What to measure next" in (tmp_path / "page.html").read_text()


def test_a_partial_set_says_so(layered):
    with pytest.warns(PartialWarning, match="time-out"):
        solutions = layered(9, 9, 30).solve(timeout=0.2)
    assert solutions.partial and "PARTIAL" in repr(solutions) and "Partial" in solutions._repr_html_()
    with pytest.raises(StoppedError):
        solutions.summary()
    with pytest.raises(InputError, match="partial"):
        solutions - solutions


def test_a_partial_set_is_true_if_it_has_a_solution_and_never_false(layered):
    with pytest.warns(PartialWarning):
        nothing_yet = layered(9, 9, 30).extend({"never": "v8_0", "bound": 30}).solve(timeout=0)
    assert nothing_yet.count() == 0
    with pytest.raises(StoppedError, match="partial"):
        bool(nothing_yet)
    with pytest.warns(PartialWarning):
        some = Solutions.merge(
            Solutions.read(ROOT / f"tests/saved/format-1-{name}.synth") for name in ("shard", "partial-shard")
        )
    assert some.partial and some


def test_what_could_not_be_verified_gives_a_warning(lysogeny):
    """Only the exact engine solves `ctl`, and each state leads to 2^20, too many for plain search."""
    model = Model(["a", *({"name": f"i{at}", "rule": f"!i{at}"} for at in range(20))])
    wide = Question(model, constraints={"name": "wide", "ctl": "EF a", "from": "*"})
    with pytest.warns(SynthWarning, match="NOT verified: `wide`"):
        solutions = wide.solve(verify=True)
    for analysis in (solutions.summary, wide.fit):
        with pytest.warns(SynthWarning, match="NOT verified: `wide`"):
            analysis(verify=True)
    with warnings.catch_warnings(action="error"):
        assert (solutions.count(), solutions.funnel().json["verified"]) == (1, False)
        assert wide.solve() == solutions
        assert lysogeny.solve(verify=True).funnel().json["verified"]


def test_what_stopped_the_work_is_typed(layered, lysogeny):
    endless, kinds = layered(9, 9, 30)._core, [_native.Stop.TIMEOUT, _native.Stop.MEMORY, _native.Stop.INTERRUPT]
    answers = [endless.solve(_native.Options(timeout=0)), endless.solve(_native.Options(memory=1)), endless.paused()]
    assert [kinds.index(each.stopped()) for each in answers] == [0, 1, 2]
    assert lysogeny.solve()._core.stopped() is None


def test_errors_are_typed_and_have_the_command_s_message(phage, lysogeny, synth):
    with pytest.raises(InputError) as raised:
        Question(phage, goal="c1=2")
    assert "no component `c1`" in str(raised.value) and "no component `c1`" in synth(*LYSOGENY[:2], "c1=2").stderr
    for options in ({"engine": "z3"}, {"timeout": -1}, {"memory": "much"}):
        with pytest.raises(InputError, match=next(iter(options))):
            lysogeny.solve(**options)
    for mistake in ({"bound": 3}, {"goal": "cI", "bound": -1}, {"fix": {"cI": 0}}, {"constraints": {"rech": "cI"}}):
        with pytest.raises(InputError):
            Question(phage, **mistake)
    crowded = Model([f"v{at}" for at in range(11)], [{"from": f"v{at}", "to": "v0", "sign": "+"} for at in range(11)])
    with pytest.raises(OutOfReachError, match="`v0` has 11 regulators"):
        Question(crowded).solve().count()
