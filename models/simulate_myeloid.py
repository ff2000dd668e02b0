"""Simulates single-cell counts from the published myeloid model. No real cell is behind them.

    python models/simulate_myeloid.py > models/myeloid-expression.csv

Each cell starts as a progenitor, switches one gene at a time in a random order, and is sampled somewhere on its way.
A gene that is on gives about 20 counts, or with a chance of 10% none at all. One that is off seldom gives any.
"""

import math
import random

State = dict[str, bool]
TYPES = ["progenitor", "MEP", "GMP", "erythrocyte", "megakaryocyte", "monocyte", "granulocyte"]
CELLS_OF_TYPE = 60
DROPOUT = 0.1


def targets(on: State) -> State:
    """The rules of myeloid-published.bnet."""
    return {
        "GATA2": on["GATA2"] and not (on["GATA1"] and on["FOG1"]) and not on["PU1"],
        "GATA1": (on["GATA1"] or on["GATA2"] or on["Fli1"]) and not on["PU1"],
        "FOG1": on["GATA1"],
        "EKLF": on["GATA1"] and not on["Fli1"],
        "Fli1": on["GATA1"] and not on["EKLF"],
        "SCL": on["GATA1"] and not on["PU1"],
        "CEBPa": on["CEBPa"] and not (on["GATA1"] and on["FOG1"] and on["SCL"]),
        "PU1": (on["CEBPa"] or on["PU1"]) and not (on["GATA1"] or on["GATA2"]),
        "cJun": on["PU1"] and not on["Gfi1"],
        "EgrNab": on["PU1"] and on["cJun"] and not on["Gfi1"],
        "Gfi1": on["CEBPa"] and not on["EgrNab"],
    }


GENES = ["GATA2", "GATA1", "FOG1", "EKLF", "Fli1", "SCL", "CEBPa", "PU1", "cJun", "EgrNab", "Gfi1"]
PROGENITOR = {gene: gene in ("GATA2", "CEBPa", "PU1") for gene in GENES}


def cell_type(on: State) -> str:
    """The label that a cluster of such cells would get."""
    if targets(on) == on:
        markers = {"EKLF": "erythrocyte", "Fli1": "megakaryocyte", "EgrNab": "monocyte", "Gfi1": "granulocyte"}
        return next(name for gene, name in markers.items() if on[gene])
    if on["GATA1"]:
        return "MEP"
    return "progenitor" if on["GATA2"] else "GMP"


def sampled_state(rng: random.Random) -> State:
    run = [PROGENITOR]
    while changing := [gene for gene, target in targets(run[-1]).items() if target != run[-1][gene]]:
        gene = rng.choice(changing)
        run.append({**run[-1], gene: not run[-1][gene]})
    return rng.choice(run)


def count(rng: random.Random, is_on: bool) -> int:
    if is_on and rng.random() >= DROPOUT:
        return round(rng.lognormvariate(math.log(20), 0.5))
    return int(rng.expovariate(2))


def main() -> None:
    rng = random.Random(1)
    cells: dict[str, list[State]] = {name: [] for name in TYPES}
    while any(len(states) < CELLS_OF_TYPE for states in cells.values()):
        state = sampled_state(rng)
        cells[cell_type(state)].append(state)
    print("cell,type," + ",".join(GENES))
    for name, states in cells.items():
        for number, state in enumerate(states[:CELLS_OF_TYPE], 1):
            print(f"{name}-{number},{name}," + ",".join(str(count(rng, state[gene])) for gene in GENES))


if __name__ == "__main__":
    main()
