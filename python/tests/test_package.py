import signal
import subprocess
import sys
import threading

import nbclient
import nbformat
import pytest
from conftest import ROOT


def test_the_command_is_installed(synth, tmp_path):
    (tmp_path / "m.json").write_text(synth("example", "lambda").stdout)
    assert synth(tmp_path / "m.json", "--goal", "cI=2", "--bound", 20, "--count").stdout == "44676\n"
    assert synth(tmp_path / "m.json", "--goal", "x").returncode == 2


def test_ctrl_c_gives_the_command_a_partial_answer():
    words = [sys.executable, "-m", "prn_synth", "models/lambda.json", "--all", "--format", "jsonl"]
    with subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"stopped by an interrupt" in process.communicate()[1]
    assert process.returncode == 3


def test_ctrl_c_stops_only_the_command_that_is_running():
    """The second command waits for its reader, so it is still running when the signal comes."""
    script = """
import sys
from prn_synth._native import run_command_line

words = ["synth", "models/lambda.json", "--format", "jsonl"]
print([run_command_line(words + flags) for flags in (["--limit", "0"], ["--all"], ["--all"])], file=sys.stderr)
"""
    words = [sys.executable, "-c", script]
    with subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1].splitlines()[-1] == b"[0, 3, 0]"


@pytest.fixture
def ctrl_c():
    """A job that a shell starts in the background inherits an ignored SIGINT, and Python leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_a_long_call_frees_the_gil_and_stops_on_ctrl_c(layered, lysogeny, ctrl_c):
    """The timer's thread can only raise the signal if the call has let go of the GIL."""
    endless = layered(9, 9, 30)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        endless.solve(timeout=60)
    assert "self._core.solve" in str(raised.traceback[-1].statement)
    assert lysogeny.solve().count() == 44676


def test_threads_can_use_the_asp_engine_at_once():
    """In new processes, since clingo is most at risk while its table of symbols is still growing."""
    script = """
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from prn_synth import Model, Question

def count(length):
    names = [f"v{at}" for at in range(length)]
    chain = [{"from": source, "to": target, "sign": "+", "observable": True} for source, target in pairwise(names)]
    return Question(Model(names, chain), goal=names[-1], bound=length).solve(engine="asp").count()

print(set(ThreadPoolExecutor(16).map(count, range(30, 46))))
"""
    for _ in range(3):
        assert subprocess.check_output([sys.executable, "-c", script], text=True) == "{1}\n"


def test_the_optional_packages_are_not_imported():
    script = "import prn_synth, sys; print({'pandas', 'networkx', 'distributed'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_stubs_are_shipped_and_match_the_module(tmp_path):
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "prn_synth._native"], cwd=tmp_path, check=True)


def test_the_notebook_runs_and_draws(tmp_path):
    notebook = nbformat.read(ROOT / "python/example.ipynb", as_version=4)
    (tmp_path / "models").symlink_to(ROOT / "models")
    (tmp_path / "python").mkdir()
    nbclient.execute(notebook, cwd=tmp_path / "python")
    html = "".join(
        out.get("data", {}).get("text/html", "") for cell in notebook.cells for out in cell.get("outputs", [])
    )
    printed = "".join(out.get("text", "") for cell in notebook.cells for out in cell.get("outputs", []))
    assert "<svg" in html and "<td>GATA2</td>" in html and "Fli1=0" in html
    assert "The data support this graph" in printed and "either" in printed
    assert "9 influences needed" in (tmp_path / "python/study.html").read_text()
    assert (tmp_path / "python/myeloid.cfg").exists()


def test_the_manual_s_first_examples_run(tmp_path):
    subprocess.run([sys.executable, "-m", "doctest", ROOT / "docs/reference/python.md"], cwd=tmp_path, check=True)
