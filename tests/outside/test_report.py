import html
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
HOSTILE = "<img src=x onerror=alert(1)>&amp;</svg>"
PROBE = """<script>document.title = JSON.stringify({
  overflow: document.documentElement.scrollWidth > document.documentElement.clientWidth,
  foreign: document.querySelectorAll('img, link, iframe, [src], [href], script:not(:last-child)').length,
  headings: [...document.querySelectorAll('h2')].map(heading => heading.textContent),
  text: document.body.textContent,
  boxes: [...document.querySelectorAll('.node rect')].map(box => box.getBoundingClientRect()),
  crossed: [...document.querySelectorAll('.edge')].filter(edge => {
    const boxes = [...edge.ownerSVGElement.querySelectorAll('.node rect')].map(box => box.getBBox());
    const points = Array.from({length: 99}, (_, at) => edge.getPointAtLength(edge.getTotalLength() * (at + 1) / 100));
    const inside = (p, b) => p.x > b.x + 2 && p.x < b.x + b.width - 2 && p.y > b.y + 2 && p.y < b.y + b.height - 2;
    return points.some(point => point.x < 0 || point.y < 0 || boxes.some(box => inside(point, box)));
  }).length,
})</script>"""

pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs chromium on the PATH")


def chromium(page, *flags):
    quiet = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    quiet += ["--disable-component-update", "--disable-sync", f"--user-data-dir={page.parent / 'profile'}"]
    quiet += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    words = [CHROMIUM, "--headless", "--window-size=900,1200", *quiet, *flags, page.as_uri()]
    return subprocess.run(words, capture_output=True, text=True, check=True, timeout=120).stdout


def rendered(page, *flags):
    """What the browser makes of the page. The copy lacks the policy that would block the probe."""
    probed = page.with_name("probed.html")
    probed.write_text(re.sub("<meta http-equiv[^>]*>", "", page.read_text()).replace("</body></html>\n", PROBE))
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", chromium(probed, *flags, "--dump-dom"))[1]))
    assert not seen["overflow"] and seen["foreign"] == 0 and seen["crossed"] == 0
    for position, box in enumerate(seen["boxes"]):
        for other in seen["boxes"][:position]:
            sides = [("left", "right"), ("top", "bottom")]
            assert not all(box[low] < other[high] and other[low] < box[high] for low, high in sides)
    return seen


def test_a_small_report_has_every_section_and_prints(synth, tmp_path):
    page = tmp_path / "report.html"
    synth("report", "models/lambda.json", "--constraints", "models/lambda-observations.csv", "--suggest", "-o", page)
    seen = rendered(page)
    assert seen["headings"] == [
        "Do the data support the graph?",
        "What was learned",
        "What to measure next",
        "In detail",
    ]
    assert len(seen["boxes"]) == 4 and "synth report models/lambda.json" in seen["text"]
    chromium(page, f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 1 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 3


def test_a_report_on_300_components_stays_readable(synth, tmp_path):
    generator = Path(__file__).resolve().parents[2] / "bench/generate.py"
    model = subprocess.check_output([sys.executable, generator, "1", "300", "100", "--series", "5", "--bound", "20"])
    (tmp_path / "m.json").write_bytes(model)
    synth("report", tmp_path / "m.json", "-o", tmp_path / "report.html")
    assert 20 <= len(rendered(tmp_path / "report.html")["boxes"]) <= 70


@pytest.mark.parametrize(("bound", "heading"), [(1, "What was learned"), (0, "The conflict")])
def test_names_stay_text(synth, tmp_path, bound, heading):
    influence = {"from": HOSTILE, "to": HOSTILE}
    constraint = {"name": HOSTILE, "reach": f"'{HOSTILE}'", "bound": bound}
    model = {"components": [{"name": HOSTILE}], "influences": [influence], "constraints": [constraint]}
    (tmp_path / "<img>.json").write_text(json.dumps({"name": HOSTILE, "description": HOSTILE, **model}))
    synth("report", tmp_path / "<img>.json", "--suggest", "-o", tmp_path / "report.html")
    seen = rendered(tmp_path / "report.html")
    assert heading in seen["headings"] and seen["text"].count(HOSTILE) >= 5


def test_a_report_says_what_was_learned(synth, tmp_path):
    data = ["--steady-states", "models/myeloid-cells.csv", "--noisy", "--best-fit"]
    synth("report", "models/myeloid.json", *data, "-o", tmp_path / "report.html")
    learned = rendered(tmp_path / "report.html")["text"].split("What was learned")[1].split("Influences")[0]
    for finding in ("5 rules settled", "EKLF := GATA1 & !Fli1", "9 influences needed", "SCL in monocyte 1: 0, not 1"):
        assert finding in learned


def test_a_dense_graph_is_cut_to_what_was_learned_and_has_a_heat_map(synth, tmp_path):
    genes = [f"g{number}" for number in range(50)]
    sources = {
        to: [genes[(at + step) % 50] for step in ((1, 7, 19) if at % 10 else (1,))] for at, to in enumerate(genes)
    }
    model = {
        "components": [{"name": name} for name in genes],
        "influences": [{"from": each, "to": to, "sign": "+"} for to in genes for each in sources[to]],
        "constraints": [{"steady": " & ".join(f"{gene}={level}" for gene in genes)} for level in (0, 1)],
    }
    (tmp_path / "m.json").write_text(json.dumps(model))
    synth("report", tmp_path / "m.json", "--estimate", "-o", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert page.count('class="edge') <= 56 and "Every influence: a column for each regulator" in page
    synth("report", tmp_path / "m.json", "-o", tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text().count('class="edge bold"') == 5
    rendered(tmp_path / "report.html", "--window-size=500,900")


def test_an_unfolding_fits_a_page_and_has_its_conditions_as_rules(synth, tmp_path):
    synth("unfold", "models/lambda.json", "--goal", "cI=2", "-o", tmp_path / "ways.svg")
    svg = (tmp_path / "ways.svg").read_text()
    width, height = map(int, re.search(r'width="(\d+)" height="(\d+)"', svg).groups())
    assert width <= 1000 and height <= 1400
    assert "K[" not in svg and "if cII &amp; cro=0 then cI=2" in svg
