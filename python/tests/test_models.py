import pickle

import networkx
import numpy
import pytest

from prn_synth import InputError, Model, OutputError, Question, SynthWarning


def count(model, **question):
    return Question(model, **question).solve().count()


def test_a_model_is_built_and_edited():
    model = Model(["a", {"name": "b", "rule": "a"}])
    asked_before = Question(model)
    assert count(model) == 2
    model.add_influence("b", "a", "-", observable=True)
    assert count(model) == 1
    model.add_component("c", max=2)
    model.add_influence("a", "c", 1)
    assert count(model) == 6
    forgetful = model.copy()
    forgetful.forget(["b"])
    forgetful.remove_influence("a", "b")
    assert count(forgetful) == 12 and forgetful != model == model.copy()
    model.set_rule("c", {1: "a", 2: "a & b"})
    assert count(model, goal="c=2", bound=3) == 0 and count(model, goal="c=2", bound=3, fix={"a": True}) == 1
    model.set_initial({"a": 1})
    assert count(model, goal="c=2", bound=3) == 1
    assert model.components == ["a", "b", "c"]
    assert asked_before.solve().count() == 2


def test_a_failed_edit_changes_nothing(phage):
    before = phage.to_dict()
    for edit, message in [
        (lambda: phage.add_influence("cor", "N"), r'in {"from": "cor".*did you mean `cro`'),
        (lambda: phage.add_component("N"), "already a component"),
        (lambda: phage.set_rule("N", "cI &"), "expected"),
        (lambda: phage.set_rule("M", "cI"), "no component `M`"),
        (lambda: phage.remove_influence("N", "N"), "no influence"),
        (lambda: phage.add_component("x", max=object()), "not plain data"),
    ]:
        with pytest.raises(InputError, match=message):
            edit()
    assert phage.to_dict() == before


def test_what_is_no_list_of_components_is_refused(phage):
    for other in ("abc", {"a": "b"}, phage.to_dict(), phage.to_networkx()):
        with pytest.raises(InputError, match="expected a list"):
            Model(other)


def test_files_round_trip(phage, tmp_path):
    phage.write(tmp_path / "m.json")
    assert Model.read(tmp_path / "m.json").to_dict() == pickle.loads(pickle.dumps(phage)).to_dict() == phage.to_dict()
    ring = Model.parse("a, !b\nb, a\n", "m.bnet")
    ring.forget_all()
    assert ring.info().json["parameters"] == 4
    with pytest.raises(OutputError):
        phage.write(tmp_path / "no" / "m.json")
    with pytest.raises(InputError, match="cannot read"):
        Model.read(tmp_path / "missing.json")


def test_networkx_round_trips_and_has_the_influences_of_rules(phage):
    graph = phage.to_networkx()
    assert graph.nodes["cro"]["max"] == 3
    assert graph.edges["cI", "cro"] == {"sign": "-", "observable": True, "thresholds": [2]}
    assert Question(Model.from_networkx(graph), "cI=2").solve() == Question(phage, "cI=2").solve()
    assert list(Model(["a", {"name": "b", "rule": "!a"}]).to_networkx().edges(data="sign")) == [("a", "b", "-")]

    edges = networkx.from_pandas_edgelist(networkx.to_pandas_edgelist(graph), edge_attr=True, create_using=type(graph))
    assert count(Model.from_networkx(networkx.compose(graph, edges))) == 82008

    numbered = networkx.DiGraph([(1, 2, {"sign": numpy.int64(-1), "observable": numpy.True_, "weight": 0.3})])
    assert [each.parameters["2"] for each in Question(Model.from_networkx(numbered)).solve()] == [[1, 0], [1, 0]]
    with pytest.raises(InputError, match="no directions"):
        Model.from_networkx(networkx.Graph(numbered))


def test_a_warning_points_at_the_caller():
    with pytest.warns(SynthWarning, match="the rule wins") as caught:
        Model(["a", {"name": "b", "rule": "!a"}], [("a", "b", "+")])
    assert caught[0].filename == __file__


def test_names_stay_text_in_pictures_and_levels():
    model = Model(["<u>", 'say "a"'], [{"from": "<u>", "to": 'say "a"'}], name="<s>")
    solutions = Question(model, goal="'say \"a\"'", start={'say "a"': 0}, fix={"<u>": 1}).solve()
    assert solutions.count() == 4
    for html in (model._repr_html_(), solutions._repr_html_()):
        assert "&lt;u&gt;" in html and "<u>" not in html and "<s>" not in html
