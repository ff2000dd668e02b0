import json
import re

import clingo
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

HOSTILE = 'a"). :- not b. %\\'
MODEL = {
    "components": [
        {"name": HOSTILE, "max": 2},
        {"name": "b"},
        {"name": "c", "rule": "b & !i"},
        {"name": "i", "input": True},
    ],
    "influences": [
        {"from": "b", "to": HOSTILE, "sign": "+"},
        {"from": "c", "to": HOSTILE, "observable": True},
        {"from": HOSTILE, "to": "b", "thresholds": [2]},
        {"from": "i", "to": "b", "sign": "-"},
    ],
    "initial": {"i": "*"},
}
CONSTRAINTS = [
    [{"reach": [f"'{HOSTILE}'=2", "!b & !steady"], "bound": 7, "avoid": "i & b"}],
    [{"never": "c", "bound": 2, "from": {HOSTILE: 2}}, {"steady": "b"}],
    [{"no_steady": "!b & !i"}, {"require": "K[b | i=1] = 0 | K[b] = 1"}, {"reach": "c", "bound": 4}],
    [{"trap": {"b": 1, "i": 0}}],
]


@pytest.fixture(params=[*range(len(CONSTRAINTS)), "example", "lambda", "sketch"])
def question(request, tmp_path):
    if request.param == "example":
        return ["models/example.json", "--goal", "a=1", "--bound", 2]
    if request.param == "lambda":
        return ["models/lambda.json", "--goal", "cI=2, cro=3", "--bound", 7, "--require", "K[cI | cro=1] = 0"]
    if request.param == "sketch":
        (tmp_path / "m.aeon").write_text("a -> b\nb -?? b\n$a: g(b)\n$b: f(a, b) | g(f(a, 1))")
        return [tmp_path / "m.aeon", "--goal", "b", "--bound", 2]
    path = tmp_path / "model.json"
    path.write_text(json.dumps({**MODEL, "constraints": CONSTRAINTS[request.param]}))
    return [path]


def expected(synth, question):
    solutions = {tuple(k for table in s["parameters"].values() for k in table) for s in synth.solutions(*question)}
    assert solutions
    return solutions


def test_the_projected_models_of_the_dimacs_are_the_solutions(synth, question):
    text = synth("encode", *question)
    names = dict(re.findall(r"^c (\d+) (K\[.*\]) >= \d+$", text, re.MULTILINE))
    shown = re.search(r"^c p show (.*) 0$", text, re.MULTILINE)[1].split()
    assert shown == list(names)
    found = set()
    with Solver(name="glucose4", bootstrap_with=CNF(from_string=text).clauses) as solver:
        while solver.solve():
            projected = solver.get_model()[: len(shown)]
            levels = dict.fromkeys(names.values(), 0)
            for literal in projected:
                levels[names[str(abs(literal))]] += literal > 0
            found.add(tuple(levels.values()))
            solver.add_clause([-literal for literal in projected])
    assert found == expected(synth, question)


def test_the_projected_models_of_the_program_are_the_solutions(synth, question, tmp_path):
    synth("encode", *question, "-o", tmp_path / "question.lp")
    control = clingo.Control(["0", "--project"])
    control.load(str(tmp_path / "question.lp"))
    control.ground([("base", [])])
    parameters = sorted(atom.symbol.arguments[0] for atom in control.symbolic_atoms.by_signature("parameter", 2))
    with control.solve(yield_=True) as models:
        reached = [[atom.arguments[0] for atom in model.symbols(shown=True)] for model in models]
    found = [tuple(map(thresholds.count, parameters)) for thresholds in reached]
    assert sorted(found) == sorted(expected(synth, question))
    names = {atom.symbol.arguments[1].string for atom in control.symbolic_atoms.by_signature("component", 2)}
    assert (HOSTILE in names) == (len(question) == 1)
