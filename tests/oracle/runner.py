"""Runs the binary on a question, and reads its answers."""

import json
import os
import shlex
import subprocess
from pathlib import Path

from .generate_questions import Question
from .network import Json, Network, Parametrisation

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("SYNTH", ROOT / "target/release/synth")).resolve()


class Synth:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def run(self, *words: str) -> str:
        done = subprocess.run([BINARY, *words], cwd=self.folder, capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, f"synth {shlex.join(words)} exited with {done.returncode}: {done.stderr}"
        return done.stdout

    def answer(self, question: Question, *words: str) -> str:
        """A subcommand, if there is one, is the first word."""
        (self.folder / "model.json").write_text(json.dumps(question.model_file()))
        command = [word for word in words[:1] if not word.startswith("-")]
        flags = [*question.goal_flags(), *words[len(command) :]]
        if command == ["predict"]:
            (self.folder / "ask.json").write_text(json.dumps(question.ask_file()))
            flags += ["--ask", "ask.json"]
        return self.run(*command, "model.json", *flags)

    def count(self, question: Question, *words: str) -> int:
        return int(self.answer(question, *words, "--count"))

    def json(self, question: Question, *words: str) -> Json:
        answer: Json = json.loads(self.answer(question, *words, "--format", "json"))
        return answer

    def listed(self, question: Question, *words: str) -> list[Parametrisation]:
        """They are sorted and not made a set, so that a repeated one shows."""
        lines = self.answer(question, *words, "--format", "jsonl").splitlines()
        network = question.oracle.network
        return sorted(read_solution(network, json.loads(line), "--no-count" in words) for line in lines)


def read_solution(network: Network, solution: Json, from_rules: bool) -> Parametrisation:
    if not from_rules:
        return tuple(tuple(solution["parameters"][name]) for name in network.unknowns)
    tables = tuple(network.table_of_rule(name, solution["rules"][name]) for name in network.unknowns)
    if "parameters" in solution:
        assert tables == read_solution(network, solution, from_rules=False)
    return tables
