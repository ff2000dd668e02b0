"""How the time for a study of cell differentiation grows with its genes.

    python bench/differentiation.py SYNTH

A graph gets a hidden majority rule for each gene, and a switch of two genes on top that decides between two steady
states. A root, a state on each branch and the two ends are half measured. Each branch must reach its own end and not
the other. All rules are then forgotten, so every study has a solution.
"""

import random
import sys
from pathlib import Path

from generate import Json
from measure import Question, Synth

State = dict[str, bool]
Regulators = dict[str, list[tuple[str, bool]]]


def graph(rng: random.Random, genes: int) -> Regulators:
    """Each gene reads a few earlier ones, and now and then itself or a later one, which its hidden rule ignores."""
    regulators: Regulators = {"g0": [("g1", False)], "g1": [("g0", False)]}
    for target in range(2, genes):
        few = 40 if rng.random() < 0.01 else rng.choices([1, 2, 3, 5, 9], [3, 3, 3, 2, 1])[0]
        sources = {rng.randrange(target)} | {rng.randrange(target if rng.random() < 0.8 else genes) for _ in range(few)}
        regulators[f"g{target}"] = [(f"g{source}", rng.random() < 0.7) for source in sorted(sources)]
    return regulators


def settled(regulators: Regulators, state: State, genes: int) -> State:
    """The state once the first so many genes after the switch have each taken their target."""
    state = dict(state)
    for place, name in enumerate(list(regulators)[2:genes], 2):
        read = [state[source] == sign for source, sign in regulators[name] if int(source[1:]) < place]
        state[name] = 2 * sum(read) > len(read)
    return state


def study(rng: random.Random, genes: int) -> Json:
    regulators = graph(rng, genes)
    root = {name: rng.random() < 0.5 for name in regulators} | {"g0": False, "g1": False}
    states = {"Root": root}
    for branch, winner in [("A", "g0"), ("B", "g1")]:
        states[branch] = settled(regulators, root | {winner: True}, genes // 2)
        states[f"F{branch}"] = settled(regulators, states[branch], genes)
    measured = rng.sample(list(regulators), genes // 2)
    constraints: list[Json] = []
    for own, other in [("A", "B"), ("B", "A")]:
        constraints += [{"steady": f"@F{own}"}, {"reach": f"@{own}", "from": "@Root"}]
        constraints += [{"reach": f"@F{own}", "from": f"@{own}"}, {"never": f"@F{other}", "from": f"@{own}"}]
    return {
        "components": [{"name": name} for name in regulators],
        "influences": [
            {"from": source, "to": target, "sign": "+" if sign else "-"}
            for target, own in regulators.items()
            for source, sign in own
        ],
        "states": {name: " & ".join(f"{gene}={state[gene]:d}" for gene in measured) for name, state in states.items()},
        "constraints": constraints,
    }


def main(path: str) -> None:
    synth = Synth(Path(path))
    print("| Genes | Influences | Asynchronous | Most permissive |\n|---|---|---|---|")
    for genes in [300, 1000, 3000]:
        model = study(random.Random(genes), genes)
        cells = []
        for update in ["asynchronous", "most-permissive"]:
            run = synth.run(Question(f"{genes} genes", model), "--update", update, "--limit", "1", "--format", "jsonl")
            cells.append(
                f"{run.seconds:.1f} s, {run.mebibytes:.0f} MiB" if run.finished and run.output else "Not solved"
            )
        print(f"| {genes:,} | {len(model['influences']):,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
