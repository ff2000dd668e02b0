import pytest

from prn_synth import InputError, Model, Question


def gate():
    return Question(Model.parse("a, a\nb, b\nr, r\nx, (a | b) & !r", format="bnet"))


def test_interventions_are_the_smallest_and_the_others_have_a_reason():
    found = gate().intervene(phenotype="!x", works_in="all")
    assert [each["fix"] for each in found.interventions] == [{"r": 1}, {"a": 0, "b": 0}]
    assert list(found.to_pandas()["share"]) == [1, 1]
    assert gate().solve().intervene(ask={"never": "x", "from": {"a": 1}}).interventions[0]["fix"] == {"a": 0}
    assert gate().why_not({"a": 0, "r": 1}, phenotype="!x").part["fix"] == {"r": 1}
    assert gate().why_not("a=0", phenotype="!x").solution is not None
    with pytest.raises(InputError, match="works_in"):
        gate().intervene(block="x", works_in="most")
    with pytest.raises(TypeError):
        gate().intervene(phenotyp="x")


def test_a_screen_is_a_frame_with_the_columns_of_the_csv_and_a_heat_map(synth, tmp_path):
    screen = gate().screen(start={"a": 1}, measure="x", perturb=["a=0", "b"])
    frame = screen.to_pandas()
    assert dict(zip(frame["fix"], frame["must"], strict=True)) == {"": 1, "a=0": 0, "b=0": 1, "b=1": 1}
    assert ",".join(frame.columns) == synth("screen", "models/example.json", "--format", "csv").stdout.split()[0]
    screen.save(tmp_path / "map.svg")
    assert (tmp_path / "map.svg").read_text() in screen._repr_html_()


def test_a_report_takes_the_keywords_of_each_analysis(tmp_path):
    page = tmp_path / "page.html"
    gate().report(page, ask={"steady": "x"}, screen={"measure": "x"}, intervene={"phenotype": "!x"})
    assert all(words in page.read_text() for words in ["What is predicted", "wild type", "a=0, b=0"])
    with pytest.raises(InputError, match="`mesure` is not one of"):
        gate().report(page, screen={"mesure": "x"})


def test_a_plan_has_the_information_of_its_experiments_together(phage):
    plan = Question(phage).suggest(start={"cro": 1}, plan=2, bound=10).suggestions
    assert plan[0]["bits_together"] < plan[1]["bits_together"] <= 2
