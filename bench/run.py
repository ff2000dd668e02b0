"""Times counts, and draws the plot of the manual. With no folder, only the generated questions run."""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, median

import generate
from measure import Question, Synth, once, published
from studies import proofs, studies
from tables import duration, mean_time, table

ROOT = Path(__file__).resolve().parents[1]
SIZES = [(10, 5), (30, 15), (100, 40), (300, 100)]
SEEDS = range(1, 6)
SHORT = 5.0


def generated(size: int, unknown: int, seed: int, series: int = 0, bound: int | None = 20, idle: int = 0) -> Question:
    model = generate.question(seed, size, unknown, series, bound, idle)
    return Question(model["name"], model)


def lambda_phage(*flags: str) -> Question:
    return Question("lambda", json.loads((ROOT / "models/lambda.json").read_text()), flags)


def multi_valued(synth: Synth) -> None:
    def row(size: int, unknown: int) -> list[object]:
        cells: list[object] = [size, unknown]
        for series, bound in [(0, 20), (5, 20), (0, None), (5, None)]:
            runs = [synth.count(generated(size, unknown, seed, series, bound), limit=SHORT) for seed in SEEDS]
            done = [run.seconds for run in runs if run.finished]
            cells.append(f"{len(done)}; {duration(max(done))}" if done else "0")
        return cells

    header = ["Components", "Unknown", "Goal, bound 20", "5 series, bound 20", "Goal, no bound", "5 series, no bound"]
    table(f"Generated: answered of {len(SEEDS)} in {SHORT:.0f} s; the slowest", header, (row(*size) for size in SIZES))


def growth(synth: Synth) -> None:
    def row(label: str, series: int, bound: int | None = 20, idle: int = 0) -> list[object]:
        runs = [synth.count(generated(30, 15, seed, series, bound, idle), limit=SHORT) for seed in SEEDS]
        return [
            label,
            sum(run.finished for run in runs),
            mean_time(runs),
            f"{max(run.mebibytes for run in runs):.0f} MiB",
        ]

    rows = [row(f"5 series, {idle:,} more components outside the cone", 5, idle=idle) for idle in (30, 300, 3000)]
    for series, what in [(0, "goal"), (5, "5 series")]:
        rows += [row(f"{what}, bound {bound or 'none'}", series, bound) for bound in (20, 200, 2000, None)]
    table("Growth", ["30 components, 15 unknown", "Answered", "Time", "Memory"], rows)
    large = generated(3000, 1000, 1)
    large = replace(large, flags=("--goal", large.model.pop("constraints")[0]["reach"][0]))
    print(f"\nReading and reducing 3,000 components: {duration(synth.run(large, command='reduce').seconds)}")


def reduction_with_no_bound(synth: Synth) -> None:
    questions = [generated(*size, seed, series, None) for size in SIZES for seed in SEEDS for series in (0, 5)]

    def row(stages: str) -> list[object]:
        runs = [synth.count(each, "--reduction", stages, limit=SHORT) for each in questions]
        return [stages, sum(run.finished for run in runs), mean_time(runs)]

    header = ["Stages", f"Answered of {len(questions)} in {SHORT:.0f} s", "Mean time"]
    table("What the reduction buys with no bound", header, map(row, ["none", "paper", "both"]))


def listing(synth: Synth) -> None:
    for question in (lambda_phage("--goal", "cI=2", "--bound", "20"), lambda_phage()):
        run, count = synth.run(question, "--all", "--format", "csv"), int(synth.count(question).output)
        print(f"\nListed {count:,}: {count / run.seconds:,.0f} a second, in {run.mebibytes:.0f} MiB")


def traces(synth: Synth) -> None:
    cortex = json.loads((ROOT / "models/cortex.json").read_text())
    example = json.loads((ROOT / "models/example.json").read_text())
    questions = [
        Question("example", example, ("--goal", "a=1")),
        Question("cortex", cortex, ("--goal", "Pax6=1")),
        lambda_phage("--goal", "cI=2"),
    ]
    for seed in (1, 2, 3):
        question = generated(30, 15, seed)
        goal = question.model.pop("constraints")[0]["reach"][0].split(",")[0]
        questions.append(replace(question, flags=("--goal", goal, "--bound", "4")))

    def row(question: Question) -> list[object]:
        ways: tuple[list[str], ...] = (["--no-reduce"], ["--reduce-once"], [])
        found = [
            json.loads(synth.run(question, "--all", "--format", "json", *way, command="traces").output) for way in ways
        ]
        return [
            f"{question.name}, `{question.flags[1]}`",
            len(found[0]["traces"]),
            *(each["explored"] for each in found),
        ]

    table(
        "States explored", ["Goal", "Minimal traces", "No reduction", "At the start", "On the way"], map(row, questions)
    )


def reduction(synth: Synth, questions: list[Question]) -> None:
    goals = [question for question in questions if "--goal" in question.flags]
    tallies = [json.loads(synth.run(goal, "--format", "json", command="reduce").output) for goal in goals]

    def row(stages: str) -> list[object]:
        answers = [json.loads(synth.run(each, "--format", "json", "--reduction", stages).output) for each in questions]
        efforts = [row["effort"] for answer in answers for row in answer["funnel"]]
        key = "all" if stages == "none" else stages
        sizes = [sum(tally[what][key] for tally in tallies) for what in ("changes", "transitions")]
        sizes += [sum(effort[what] for effort in efforts) for what in ("variables", "clauses")]
        runs = [synth.count(each, "--reduction", stages) for each in questions]
        return [stages, *(f"{size:,}" for size in sizes), mean_time(runs), duration(sum(run.seconds for run in runs))]

    header = ["Stages", "Changes", "Local transitions", "Variables", "Clauses", "Mean time", "Total time"]
    table("What the reduction buys", header, map(row, ["none", "paper", "both"]))


def engines(synth: Synth, questions: list[Question]) -> None:
    ways = {"auto": [], "sat": ["--engine", "sat"], "sat, varisat": ["--engine", "sat", "--solver", "varisat"]}
    ways |= {"asp": ["--engine", "asp"], "exact": ["--engine", "exact"]}
    runs = {way: [synth.count(each, *flags, limit=1) for each in questions] for way, flags in ways.items()}
    table(
        "Engines",
        ["Engine", "Answered in 1 s"],
        ([way, sum(run.finished for run in each)] for way, each in runs.items()),
    )
    slowest = max(each[0].seconds / min(run.seconds for run in each) for each in zip(*runs.values(), strict=True))
    print(f"\nauto takes at most {slowest:.1f} times the best engine's time")


def hard(synth: Synth, questions: list[Question]) -> None:
    def row(question: Question) -> list[object]:
        run = synth.count(question)
        if not run.finished:
            return [question.name, "not finished", "", "", ""]
        question = replace(question, count=run.output.strip())
        others = {"reordered, unreduced": synth.count(question.reversed(), "--no-reduce", threads=2)}
        others |= {engine: synth.count(question, "--engine", engine, limit=2) for engine in ("asp", "exact")}
        synth.run(question, "--sample", "100", "--format", "jsonl", threads=2)
        agreeing = "; ".join(way for way, other in others.items() if other.finished)
        return [question.name, question.count, duration(run.seconds), f"{run.mebibytes:.0f} MiB", agreeing]

    table("Hard questions", ["Question", "Solutions", "Time", "Memory", "Same count from"], map(row, questions))


def two_threads(synth: Synth, questions: list[Question]) -> None:
    """The two take turns, so that a machine whose speed drifts favours neither."""
    rounds, speed_ups = 9, []

    def row(question: Question) -> list[object]:
        pairs = [[synth.count(question, threads=threads).seconds for threads in (1, 2)] for _ in range(rounds)]
        one, two = map(median, zip(*pairs, strict=True))
        speed_ups.append(one / two)
        return [question.name, duration(one), duration(two), f"{one / two:.2f}"]

    long = [question for question in questions if (run := synth.count(question)).finished and run.seconds > 1]
    table(f"Threads: the median of {rounds}", ["Question", "1 thread", "2 threads", "Speed-up"], map(row, long))
    print(f"\nMean speed-up: {geometric_mean(speed_ups):.2f}" if long else "\nNo question takes a second")


def shards(synth: Synth, questions: list[Question]) -> None:
    parts = 8

    def row(question: Question) -> list[object]:
        with tempfile.TemporaryDirectory() as folder:
            files = [f"{folder}/{number}" for number in range(parts + 1)]
            whole = synth.count(question, "--save", files[0], runs=3)
            each = [
                synth.run(question, "--count", "--shard", f"{number}/{parts}", "--save", files[number], runs=3).seconds
                for number in range(1, parts + 1)
            ]
            merged = once([str(synth.path), "merge", *files[1:], "--count"])
        if merged.output != whole.output:
            raise SystemExit(f"{question.name}: the shards merge to {merged.output}, not {whole.output}")
        times = [whole.seconds, max(each), sum(each), merged.seconds]
        return [question.name, *map(duration, times), f"{max(each) / whole.seconds:.2f}"]

    finished = [(run.seconds, question) for question in questions if (run := synth.count(question)).finished]
    slowest = [question for _, question in sorted(finished, key=lambda pair: -pair[0])[:5]]
    header = ["Question", "Whole", f"Slowest of {parts} shards", "All shards", "Merge", "Slowest / whole"]
    table("Shards", header, map(row, slowest))


def first_solution(synth: Synth, questions: list[Question]) -> None:
    seconds, name = max((synth.run(question, "--limit", "1").seconds, question.name) for question in questions)
    print(f"\nThe slowest first solution of {len(questions)}: {duration(seconds)}, on {name}")


def insight(synth: Synth, questions: list[Question]) -> None:
    excess = max(synth.run(each, command="summary").seconds - 2 * synth.count(each).seconds for each in questions)
    print(f"\nsummary takes at most twice the time of --count, plus {duration(max(excess, 0))}")
    mapk = next(each for each in questions if each.name == "mapk-series-10-1")
    unknown = ",".join(each["name"] for each in mapk.model["components"] if not {"rule", "input"} & set(each))
    for question, flags in [(lambda_phage(), ()), (mapk, ("--measure", unknown))]:
        times = [synth.run(question, *flags, *bound, command="suggest").seconds for bound in (("--bound", "20"), ())]
        print(f"\nsuggest on {question.name}: {duration(times[0])} with bound 20, {duration(times[1])} with none")


def peers(synth: Synth, folder: Path) -> None:
    """The folder's own script times the peers beside `synth`."""
    import matplotlib.pyplot as plt

    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "-r", folder / "requirements.txt"], check=True)
    pairs = []
    for name in ("bounded", "unbounded"):
        words = [sys.executable, "-B", str(folder / "run"), str(synth.path), str(folder / f"{name}.jsonl")]
        text = subprocess.run(words, capture_output=True, text=True, check=True).stdout
        found = [(float(ours), float(theirs)) for ours, theirs in re.findall(r"([\d.]+) s +([\d.]+) s", text)]
        means = [duration(geometric_mean(times)) for times in zip(*found, strict=True)]
        print(f"\n{name}: {text.splitlines()[-1]}; means {means}, slowest {duration(max(found)[0])}", flush=True)
        pairs += found
    plt.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "synth"}
    figure, axes = plt.subplots(figsize=(6, 3.4), layout="constrained")
    for times, label, marker in zip(zip(*pairs, strict=True), ("synth", "fastest peer"), "os", strict=True):
        axes.plot(range(1, len(times) + 1), sorted(times), marker=marker, markersize=3, label=label)
    axes.set(xlabel="questions answered", ylabel="seconds for each", yscale="log")
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs/cactus.svg", metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("synth", type=Path)
    parser.add_argument("folder", type=Path, nargs="?", help="the published networks and their questions")
    parser.add_argument("--only", nargs="+", help="the parts to run")
    arguments = parser.parse_args()
    synth, folder = Synth(arguments.synth.resolve()), arguments.folder
    parts: dict[str, Callable[[], None]] = {
        "listing": lambda: listing(synth),
        "traces": lambda: traces(synth),
        "growth": lambda: growth(synth),
        "generated": lambda: multi_valued(synth),
        "unbounded-reduction": lambda: reduction_with_no_bound(synth),
    }
    if folder:
        known, unknown = published(folder, "bounded") + published(folder, "unbounded"), published(folder, "hard")
        parts |= {
            "first": lambda: first_solution(synth, known + unknown),
            "reduction": lambda: reduction(synth, published(folder, "bounded")),
            "insight": lambda: insight(synth, published(folder, "bounded")),
            "engines": lambda: engines(synth, known),
            "studies": lambda: studies(synth, published(folder, "studies")),
            "proofs": lambda: proofs(synth, published(folder, "proofs")),
            "hard": lambda: hard(synth, unknown),
            "threads": lambda: two_threads(synth, known + unknown),
            "shards": lambda: shards(synth, known + unknown),
            "peers": lambda: peers(synth, folder),
        }
    for name in arguments.only or parts:
        parts[name]()


if __name__ == "__main__":
    main()
