import anndata
import numpy
import pandas
import pytest
import scipy.sparse

from prn_synth import InputError, Measurements, Model, Question, SynthWarning, prepare

SHARES = {"1": {"a": 1, "b": 0}, "2": {"a": 0.25, "b": 1}}


@pytest.fixture
def switch():
    return Model.parse("a -1 b\nb -1 a", format="sif")


@pytest.fixture
def cells():
    values = {"day": [1, 1, 2, 2, 2, 2], "A": [5.5, 6.5, 0, 0, 6.5, 0], "B": [0, 0, 4.5, 5.5, 5.5, 4.5]}
    return pandas.DataFrame(values, index=[f"c{at}" for at in range(6)])


def test_a_frame_either_way_round_and_its_file_give_one_study(switch, cells, tmp_path):
    cells.to_csv(tmp_path / "cells.csv")
    values = cells[["A", "B"]]
    forms = [(cells, "day"), (cells.T, "day"), (values, cells["day"][::-1]), (values.T, list(cells["day"]))]
    for data, groups in [*forms, (tmp_path / "cells.csv", "day")]:
        prepared = prepare(data, switch, groups, paths=[[1, 2]], stable=[2])
        assert prepared.groups == SHARES
    assert Question(prepared.model).fit().cost == 0
    assert list(prepared.to_pandas()["2"]) == [0.25, 1]


@pytest.mark.parametrize("form", [numpy.array, scipy.sparse.csr_matrix, scipy.sparse.csc_array])
def test_an_anndata_may_be_dense_or_sparse(switch, cells, form, monkeypatch):
    monkeypatch.setattr("prn_synth._matrices._VALUES_IN_BLOCK", 4)
    data = anndata.AnnData(form(cells[["A", "B"]].to_numpy()), cells[["day"]], pandas.DataFrame(index=["A", "B"]))
    assert prepare(data, switch, "day").groups == SHARES
    assert prepare(data, switch, "day", thresholds={"b": 5}).groups["2"]["b"] == 0.5


def test_text_and_cells_with_no_group_are_named(switch, cells):
    with pytest.raises(InputError, match="`A` is `high` in `c1`"):
        prepare(cells.assign(A=[1, "high", 0, 0, 1, 0], note="text"), switch, "day")
    with pytest.warns(SynthWarning, match="1 of 6 cells have no group"):
        prepare(cells.assign(day=[1, 1, 2, 2, 2, None]), switch, "day")


def test_a_validation_and_a_model_that_starts_from_a_row(switch):
    table = pandas.DataFrame({"a": [1, 0, 1, 0], "b": [0, 1, 0, 1]}, index=["w", "x", "y", "z"])
    question = Question(switch, constraints=Measurements(table, steady_states=True))
    validation = question.validate(folds=2, shuffles=3)
    assert (validation.p, validation.supported) == (1, False)
    assert question.first()[0].model(start="@x").to_dict()["initial"] == {"b": 1}
