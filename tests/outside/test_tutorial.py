import re
import subprocess
import sys
from pathlib import Path

import cmaboss

ROOT = Path(__file__).resolve().parents[2]
ENDS = ["erythrocyte", "megakaryocyte", "monocyte", "granulocyte"]


def test_the_simulated_cells_are_what_their_script_prints():
    printed = subprocess.check_output([sys.executable, ROOT / "models/simulate_myeloid.py"], text=True)
    assert printed == (ROOT / "models/myeloid-expression.csv").read_text()


def test_in_maboss_an_exported_best_fit_makes_all_four_cell_types(synth, tmp_path):
    paths = [
        f"--path=progenitor,{through},{end}" for through, end in zip(["MEP", "MEP", "GMP", "GMP"], ENDS, strict=True)
    ]
    data = ["models/myeloid-expression.csv", "--network", "models/myeloid-edges.csv", "--groups", "type"]
    synth("prepare", *data, *paths, "--stable", ",".join(ENDS), "-o", tmp_path / "study.json")
    export = ["--export", "maboss", "--start", "@progenitor", "-o", tmp_path / "out"]
    synth(tmp_path / "study.json", "--best-fit", "--sample", 1, *export, "--timeout", 60)
    result = cmaboss.MaBoSSSim(str(tmp_path / "out/solution-1.bnd"), str(tmp_path / "out/solution-1.cfg")).run()
    ends = {frozenset(state.split(" -- ")) for _, state in result.get_fp_table().values()}
    red, white = {"GATA1", "FOG1", "SCL"}, {"PU1", "CEBPa"}
    for on in (red | {"EKLF"}, red | {"Fli1"}, white | {"cJun", "EgrNab"}, white | {"Gfi1"}):
        assert on in ends


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_of_the_manual_leads_somewhere_and_the_index_has_every_page():
    pages = list((ROOT / "docs").rglob("*.md"))
    for page in [ROOT / "README.md", ROOT / "CHANGELOG.md", *pages]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (page, name, anchor)
    index = (ROOT / "docs/README.md").read_text()
    assert all(f"({page.relative_to(ROOT / 'docs')})" in index for page in pages if page.name != "README.md")
