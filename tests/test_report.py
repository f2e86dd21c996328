"""The pages, as headless Chromium draws them."""
import html
import json
import os
import re
import shutil

import pytest
from support import execute, run_text, tufa
from test_output import SCRIPT

pytestmark = [pytest.mark.heavy, pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")]

# At the first and the last time: the slider's label, the texts of the figure, and the map's
# colours near its left and right ends.
USE_THE_VIEWER = """
const list = document.querySelector("select[name=Field]"), slider = document.querySelector("input[type=range]");
list.value = "a <b> & c";
found.states = [];
for (const position of [0, slider.max]) {
  slider.value = position;
  slider.dispatchEvent(new Event("input"));
  const state = { time: document.querySelector("output").textContent, texts: texts("#map text") };
  const map = document.querySelector("#map image"), picture = new Image();
  if (map) {
    await new Promise(loaded => Object.assign(picture, { onload: loaded, src: map.getAttribute("href") }));
    const pen = new OffscreenCanvas(picture.width, picture.height).getContext("2d", { willReadFrequently: true });
    pen.drawImage(picture, 0, 0);
    state.colours = [0.01, 0.99].map(x => [...pen.getImageData(x * picture.width, picture.height / 3, 1, 1).data]);
  }
  found.states.push(state);
}
found.slices = texts("select[name=Slice] option");
"""


def drawn(page, actions=""):
    copy = page.with_name("probe.html")
    copy.write_text(page.read_text() + f"""<script>(async () => {{
        const texts = selector => [...document.querySelectorAll(selector)].map(node => node.textContent);
        const found = {{ headings: texts("h2"), labels: texts("svg text"), cells: texts("td"),
                        errors: texts(".failed") }};
        {actions}
        document.body.replaceChildren(JSON.stringify(found));
        }})()</script>""")
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    done = execute("chromium", "--headless", *as_root, "--disable-gpu", "--disable-background-networking",
                   "--enable-logging=stderr", "--virtual-time-budget=5000", f"--user-data-dir={page.parent}/browser",
                   "--dump-dom", copy.as_uri())
    assert not re.findall("CONSOLE.*", done.stderr)
    return json.loads(html.unescape(re.search("<body>(.*)</body>", done.stdout, re.DOTALL)[1]))


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_report(dimension, tmp_path):
    run_text(tmp_path, SCRIPT, f"dimension={dimension}")
    page = tmp_path / "out" / "report.html"
    assert re.findall(r"https?://[^\"]*", page.read_text()) == ["http://www.w3.org/2000/svg"]
    found = drawn(page, USE_THE_VIEWER)
    assert {"Fields", "Probes", "Balances", "Steps", "Parameters", "Script"} <= set(found["headings"])
    assert {"pressure (Pa)", "flux (m/s)", "concentration (mol/m³)", "time (s)", "dt (s)"} <= set(found["labels"])
    assert len(found["slices"]) == (9 if dimension == 3 else 0)
    # The field is x + t, with x up to 2.
    first, last = found["states"]
    assert (first["time"], last["time"]) == ("0 s", "2.5 s") and "a <b> & c" in last["texts"]
    assert "4" in last["texts"] and "4" not in first["texts"]
    if dimension > 1:
        (_, left_green, _, _), (_, right_green, _, _) = last["colours"]
        assert left_green < 80 and right_green > 190


def test_long_numbers_on_an_axis_do_not_overlap(tmp_path):
    run_text(tmp_path, """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 4 } }
        model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }
        model:run { step = model:add("mixed-darcy", { initial = 0, boundary = { left = { pressure = 1 } } }),
                    to = 172800, first_step = 1e4 }""")
    found = drawn(tmp_path / "out" / "report.html", """
        const boxes = [...document.querySelectorAll("svg text")].map(text => text.getBoundingClientRect());
        found.overlaps = boxes.filter((a, i) => i && a.top === boxes[i - 1].top && a.left < boxes[i - 1].right);""")
    assert "160000" in found["labels"] and found["overlaps"] == []


def test_a_failed_run_has_a_report(tmp_path):
    run_text(tmp_path, SCRIPT + 'error "<b>no luck"', status=1)
    assert "<b>no luck" in drawn(tmp_path / "out" / "report.html")["errors"][0]


def test_warnings_stand_at_the_top(tmp_path):
    run_text(tmp_path, SCRIPT + 'tufa.warn "<i>mind this"')
    found = drawn(tmp_path / "out" / "report.html", 'found.above = texts("body > .warning:has(~ section)");')
    assert any(text.endswith("<i>mind this") for text in found["above"])


def test_the_comparison_of_a_sweep(tmp_path):
    (tmp_path / "s.lua").write_text('local t = require "tufa" t.record("cube", t.parameter("a", 1, "") ^ 3)')
    tufa("sweep", "s.lua", "a=2:4", cwd=tmp_path)
    found = drawn(tmp_path / "results" / "s-sweep" / "sweep.html")
    assert {"8", "27", "64"} <= set(found["cells"]) and {"a", "cube", "60"} <= set(found["labels"])
