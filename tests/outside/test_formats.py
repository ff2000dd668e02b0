import json
from pathlib import Path

import biodivine_aeon as aeon
import jsonschema
import libsbml
import openpyxl
import pytest

MODELS = Path(__file__).resolve().parents[2] / "models"
ODD = {
    "name": "<odd> & 'names'",
    "components": [
        {"name": "<b>", "max": 2, "rule": {"1": "cell", "2": "'1 x' & '<b>'!=1"}},
        {"name": "cell", "input": True},
        {"name": "1 x"},
        {"name": "off", "rule": "false"},
    ],
    "initial": {"cell": "*", "<b>": 1},
}


@pytest.mark.parametrize("name", ["lambda", "cortex", "odd", "solution"])
def test_written_sbml_is_valid(synth, tmp_path, name):
    (tmp_path / "odd.json").write_text(json.dumps(ODD))
    if name == "solution":
        synth(MODELS / "lambda.json", "--sample", 1, "--export", "sbml", "-o", tmp_path)
    else:
        synth("convert", (tmp_path if name == "odd" else MODELS) / f"{name}.json", "-o", tmp_path / "solution-1.sbml")
    document = libsbml.readSBMLFromFile(str(tmp_path / "solution-1.sbml"))
    document.checkConsistency()
    found = [document.getError(at) for at in range(document.getNumErrors())]
    assert [error.getMessage() for error in found if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR] == []
    assert document.getModel().getPlugin("qual").getNumQualitativeSpecies() >= 4


@pytest.mark.parametrize("extension", ["aeon", "bnet", "sbml"])
@pytest.mark.parametrize("kind", ["reach", "never"])
def test_aeon_confirms_exported_solutions(synth, tmp_path, extension, kind):
    goal = {"Fgf8": False, "Emx2": True, "Pax6": False, "Sp8": False, "Coup_fti": True}
    formula = ", ".join(f"{name}={level:d}" for name, level in goal.items())
    (tmp_path / "c.json").write_text(json.dumps({"constraints": [{kind: formula}]}))
    synth(
        MODELS / "cortex.json",
        "--constraints",
        tmp_path / "c.json",
        "--sample",
        10,
        "--export",
        extension,
        "-o",
        tmp_path,
    )
    for number in range(1, 11):
        graph = aeon.AsynchronousGraph(aeon.BooleanNetwork.from_file(str(tmp_path / f"solution-{number}.{extension}")))
        assert graph.mk_unit_colors().cardinality() == 1
        reached = aeon.Reachability.reach_fwd(graph, graph.mk_subspace({name: name == "Fgf8" for name in goal}))
        assert reached.intersect(graph.mk_subspace(goal)).is_empty() == (kind == "never")


def test_aeon_counts_a_converted_model_as_we_do(synth, tmp_path):
    sketch = json.loads((MODELS / "cortex.json").read_text())
    sketch["components"][1]["rule"] = "!Fgf8 & f(Coup_fti, Pax6, Sp8)"
    sketch["components"] += [{"name": "alone"}, {"name": "held", "input": True}]
    (tmp_path / "m.json").write_text(json.dumps(sketch))
    graph = aeon.AsynchronousGraph(
        aeon.BooleanNetwork.from_aeon(synth("convert", tmp_path / "m.json", "--format", "aeon"))
    )
    assert graph.mk_unit_colors().cardinality() == int(synth(tmp_path / "m.json", "--count")) == 36936 // 114 * 9 * 2


def test_a_workbook_gives_the_published_count(synth, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Fates of lambda phage"])
    for line in (MODELS / "lambda-observations.csv").read_text().splitlines():
        workbook.active.append([None, *(float(cell) if cell.isdigit() else cell for cell in line.split(","))])
    workbook.create_sheet("About")["XFD1048576"] = "far away"
    workbook.save(tmp_path / "data.xlsx")
    for table in (tmp_path / "data.xlsx", MODELS / "lambda-observations.csv"):
        assert synth(MODELS / "lambda.json", "--constraints", table, "--count") == "537\n"


def test_the_schema_takes_our_files_and_refuses_mistakes(synth):
    validator = jsonschema.Draft202012Validator(json.loads(synth("schema")))
    validator.check_schema(validator.schema)
    for document in [ODD, *(json.loads(path.read_text()) for path in MODELS.glob("*.json"))]:
        validator.validate(document)
    for wrong in ({"components": [{"name": "a", "mxa": 2}]}, {"constraints": [{"steady": "a", "bound": 1}]}, {}):
        assert not validator.is_valid(wrong)
