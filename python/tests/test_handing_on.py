"""Results as tables and graphs, in notebooks, and in other tools."""

import json
import typing

import pandas as pd
import pytest
from conftest import ROOT

from prn_synth import InputError, Measurements, Model, Question, SynthWarning, example, records, schema


@pytest.fixture
def myeloid():
    cells = Measurements(ROOT / "models/myeloid-cells.csv", steady_states=True, noisy=True)
    return Question(Model.example("myeloid"), constraints=cells)


def test_an_edge_list_goes_through_pandas_both_ways():
    model = Model.from_pandas(pd.read_csv(ROOT / "models/myeloid-edges.csv"))
    assert set(model.to_networkx().edges(data="sign")) == set(Model.example("myeloid").to_networkx().edges(data="sign"))
    assert len(model.to_pandas()) == 30


def test_aeon_and_mpbn_find_the_steady_states_of_a_solution(myeloid):
    from biodivine_aeon import AsynchronousGraph, FixedPoints

    solution = myeloid.best_fit().first(fewest_influences=True)[0]
    ours = [each["state"] for each in solution.model().attractors().attractors if each["states"] == 1]
    with pytest.warns(SynthWarning, match="no place for"):
        theirs, network = list(solution.to_mpbn().fixedpoints()), solution.to_aeon()
    assert len(ours) >= 4 and len(theirs) == len(ours) and all(state in theirs for state in ours)
    assert FixedPoints.symbolic(AsynchronousGraph(network)).cardinality() == len(ours)


def test_each_record_has_the_keys_of_its_type(myeloid):
    best, goal = myeloid.best_fit(), Question(Model.example("example"), goal="a=1")
    suggestions = best.suggest(bound=5, limit=1).suggestions
    broken = Question(Model.example("example"), constraints=[{"reach": "a"}, {"never": "a"}]).fit().broken
    for kind, entries in {
        records.Influence: best.summary().influences,
        records.SharedReading: best.summary(no_count=True).shared,
        records.Prediction: best.predict(example("myeloid-knock-outs")).predictions,
        records.Suggestion: suggestions,
        records.Outcome: suggestions[0]["outcomes"],
        records.Overruled: myeloid.fit().overruled,
        records.Broken: broken,
        records.Component: myeloid.model.info().components,
        records.FunnelRow: goal.solve().funnel().rows,
        records.Trace: goal.traces().traces,
        records.Event: goal.unfold().listed,
        records.Attractor: goal.first()[0].model().attractors().attractors,
        records.Remedy: Question(Model.example("example"), goal="a=1", bound=0).explain().remedies,
    }.items():
        assert kind.__required_keys__ <= set(entries[0]) <= set(typing.get_type_hints(kind)), kind


def test_tables_show_in_a_notebook_with_names_as_text():
    question = Question(Model(["<i>", "b"], [("<i>", "b", "+")]), goal="b")
    for result in (question.summary(), question.traces(), question.model.info(), question.unfold()):
        assert "&lt;i&gt;" in result._repr_html_() and "<i>" not in result._repr_html_()


def test_a_summary_is_a_graph(myeloid):
    summary = myeloid.best_fit().summary()
    assert summary.to_networkx().edges["GATA1", "FOG1"] == {"needed": "all", "signs": ["+"]}
    assert summary.to_networkx(shares=True).edges["GATA1", "FOG1"]["share"] == 1


def test_an_unfolding_is_counted_drawn_and_a_graph(tmp_path):
    found = Question(Model.example("example"), goal="a=1").unfold()
    assert (found.events, found.count, len(found.to_pandas()), len(found.to_networkx())) == (15, 11, 15, 15)
    found.save(tmp_path / "ways.svg")
    assert (tmp_path / "ways.svg").read_text() == found.svg()
    assert Question(Model.example("lambda")).unfold(0, start={"cro": 2}, fix="cI=0,cII=0,N=0").states == 3


def test_a_question_resumes_from_a_part_of_itself_and_from_no_other():
    phage = Model.example("lambda")
    saved = Question(phage, goal="cI=2").solve()
    whole = Question(phage, goal="cI=2", constraints=example("lambda-observations"))
    assert whole.resume(saved).solve().count() == 537
    with pytest.raises(InputError, match="lacks"):
        Question(phage).resume(saved)


def test_the_schema_is_that_of_the_command(synth):
    assert json.loads(synth("schema").stdout) == schema()


def test_a_model_comes_back_whole_from_its_frame():
    from prn_synth import Model

    for name in ("lambda", "cortex", "myeloid"):
        model = Model.example(name)
        assert Model.from_pandas(model.to_pandas()).to_dict() == model.to_dict()
    model = Model.example("lambda")
    fewer = Model.from_pandas(model.to_pandas().iloc[1:]).to_dict()
    assert fewer["components"] == model.to_dict()["components"]
    assert len(fewer["influences"]) == len(model.to_dict()["influences"]) - 1


def test_fractions_constant_inputs_and_open_starts_are_as_on_the_command_line():
    from pandas import DataFrame

    from prn_synth import Measurements, Model, Question, SynthWarning

    model = Model.parse("S 1 X\nH 1 X", format="sif")
    cells = Measurements(DataFrame({"id": ["on", "off"], "S": [1, 0], "X": [0.2, 0.9]}), steady_states=True)
    with pytest.warns(SynthWarning):
        costs = [Question(model, constraints=cells, constant_inputs=each).fit().cost for each in (False, True)]
    assert costs == [0, 0.6]
    series = Measurements(DataFrame({"time": [0, 1], "X": [0, 1]}), open_start=True)
    assert Question(model, constraints=series).solve().count() == 5
