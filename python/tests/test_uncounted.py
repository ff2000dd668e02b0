"""Networks that are too large for tables or counts."""

import pickle

import pytest

from prn_synth import Model, OutOfReachError, Question, SynthWarning


def hub(regulators):
    names = [f"r{at}" for at in range(regulators)]
    components = [*({"name": name, "input": True} for name in names), "x", "y"]
    influences = [*({"from": name, "to": "x", "sign": "+"} for name in names), {"from": "x", "to": "y"}]
    steady = [" & ".join([f"x={on}", f"r0={on}", *(f"{name}={1 - on}" for name in names[1:])]) for on in (0, 1)]
    return Question(Model(components, influences), constraints=[{"steady": each} for each in steady])


def test_the_analyses_answer_for_a_hub_and_warn_that_they_give_no_counts(tmp_path):
    question = hub(100)
    with pytest.warns(SynthWarning, match="no counts are given, since `x` has 100 regulators"):
        summary, predictions = question.summary(), question.predict([{"reach": "x"}, {"steady": "y"}])
        fit = question.extend(goal="x").fit()
        question.report(tmp_path / "page.html")
    assert summary.count is None
    assert summary.to_pandas().iloc[0].tolist()[:4] == ["r0", "x", "all", ["+"]]
    assert {"component": "x", "at_least": 1, "at_most": 1, "whenever": "r0"} in summary.shared
    assert predictions.to_pandas()["holds"].tolist() == ["none", "some"]
    assert (fit.cost, fit.cost_at_least, fit.count, fit.solutions[0].to_dict()["broken"]) == (1, 1, None, [0])
    with pytest.warns(SynthWarning):
        experiments = question.suggest(perturb="r0", measure="y").to_pandas()
    # Without r0, x stays off as it does unperturbed. With r0 it comes on, which lets more rules switch y on.
    unperturbed, without, held_on = experiments["yes"]
    assert unperturbed == without < held_on and set(experiments.eval("yes + no")) == {200}
    with pytest.raises(OutOfReachError, match="`x` has 100 regulators"):
        question.solve()


def test_solutions_with_no_tables_have_rules():
    question = pickle.loads(pickle.dumps(hub(100)))
    found = question.first(10)
    assert len(set(found)) == 4
    assert pickle.loads(pickle.dumps(found)) == found
    assert {each.rules["y"] for each in question.first(10, fewest_influences=True)} == {"true", "false"}
    with pytest.warns(SynthWarning, match="no uniform sample"):
        assert len(question.diverse(3, seed=1)) == 3
    with pytest.raises(OutOfReachError, match="rules"):
        _ = found[0].parameters


def test_counted_solutions_have_rules_and_fewest_influences_too():
    fewest = hub(3).solve().with_fewest_influences()
    assert sorted(each.rules["y"] for each in fewest) == ["false", "true"]
    assert hub(3).first(no_count=True)[0].rules["x"] == "r0"
