import pytest

from prn_synth import InputError, Model, Question, SynthWarning

COLUMNS = ["name", "count", "share", "low", "high", "holds", "margin"]


def lysogeny():
    return Question(Model.example("lambda"), goal="cI=2", bound=20)


def test_a_share_is_exact_or_an_estimate_around_it():
    exact = lysogeny().share()
    assert (exact.share, exact.estimate) == (pytest.approx(44676 / 82008), None)
    drawn = lysogeny().share(estimate=3000, seed=1)
    assert drawn.interval[0] < exact.share < drawn.interval[1]
    assert drawn.estimate == {"draws": 3000, "weights": "equal", "seed": 1, "chains": None}
    with pytest.raises(InputError, match="estimate: expected True"):
        lysogeny().share(estimate=-1)


def test_predictions_have_the_same_columns_however_they_are_found():
    asked = [{"steady": "cro=3"}]
    counted = lysogeny().predict(asked).to_pandas()
    drawn = lysogeny().predict(asked, estimate=2000, weights="equal").to_pandas()
    with pytest.warns(SynthWarning, match="no counts"):
        proved = lysogeny().predict(asked, no_count=True).to_pandas()
    assert list(counted.columns) == list(drawn.columns) == list(proved.columns) == COLUMNS
    assert drawn["low"][0] <= counted["share"][0] <= drawn["high"][0]


def test_a_sample_is_that_of_the_set_or_says_how_it_was_drawn():
    assert lysogeny().sample(3, seed=4) == lysogeny().solve().sample(3, seed=4)
    with pytest.warns(SynthWarning, match="plausible weights"):
        assert len(lysogeny().sample(3, weights="plausible")) == 3


def test_a_confidence_is_kept_by_every_way_out_and_back():
    model = Model([{"name": "a", "input": True}, {"name": "b", "input": True}, {"name": "x"}])
    model.add_influence("a", "x", "+", confidence=0.25)
    model.add_influence("b", "x", "+")
    frame = model.to_pandas()
    frame.loc[0, "confidence"] = 0.5
    assert Model.from_pandas(frame).to_dict()["influences"][0]["confidence"] == 0.5
    assert Model.from_networkx(model.to_networkx()).to_dict()["influences"] == model.to_dict()["influences"]
    model.cap_rules(min_regulators=1)
    assert Question(model).solve().count() == 4
