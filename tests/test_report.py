"""The pages, as headless Chromium draws them."""
import html
import json
import os
import re
import shutil

import pytest
from support import ROOT, execute, run_text, tufa
from test_figures import SCRIPT as BLOCK
from test_output import SCRIPT

pytestmark = [pytest.mark.heavy, pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")]

# What a reader can do and see. A place on the map is given as shares of its frame, from the bottom left.
READER = """
const one = selector => document.querySelector(selector);
const texts = selector => [...document.querySelectorAll(selector)].map(node => node.textContent);
function set(name, value) {
  const control = one(`[name="${name}"]`);
  control[control.type === "checkbox" ? "checked" : "value"] = value;
  for (const type of ["input", "change"]) control.dispatchEvent(new Event(type));
}
function point(type, x, y, more = {}) {
  const { left, bottom, width, height } = one("#map .frame").getBoundingClientRect();
  const Kind = type === "wheel" ? WheelEvent : PointerEvent;
  const place = { clientX: left + x * width, clientY: bottom - y * height };
  one("#map").dispatchEvent(new Kind(type, { ...place, pointerId: 1, ...more }));
}
function drag(from, to, more) {
  point("pointerdown", ...from, more);
  point("pointermove", ...to, more);
  point("pointerup", ...to, more);
}
function readAt(x, y) {
  point("pointermove", x, y);
  return one("#reading").textContent;
}
function colourAt(x, y) {
  const canvas = one("#map canvas"), pen = new OffscreenCanvas(1, 1).getContext("2d");
  pen.drawImage(canvas, -Math.floor(x * canvas.width), -Math.floor((1 - y) * canvas.height));
  return [...pen.getImageData(0, 0, 1, 1).data];
}
function overlaps() {
  const labels = [...document.querySelectorAll("svg text")];
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
  const boxes = labels.map(label => label.getBoundingClientRect());
  return labels.filter((_, i) => boxes.slice(0, i).some(box => meet(box, boxes[i]))).map(label => label.textContent);
}
"""

# At the first and the last time: the slider's label, the texts of the figure, and the map's
# colours near its left and right ends.
USE_THE_VIEWER = """
const slider = one("input[type=range]");
set("Field", "a <b> & c");
found.states = [];
for (const position of [0, slider.max]) {
  slider.value = position;
  slider.dispatchEvent(new Event("input"));
  const state = { time: one("output").textContent, texts: texts("#map text") };
  if (one("#map canvas")) state.colours = [0.01, 0.99].map(x => colourAt(x, 0.3));
  found.states.push(state);
}
found.slices = texts("select[name=Slice] option");
"""


def drawn(page, actions=""):
    copy = page.with_name("probe.html")
    copy.write_text(page.read_text() + f"""<script>(async () => {{
        {READER}
        const found = {{ headings: texts("h2"), labels: texts("svg text"), cells: texts("td"),
                        errors: texts(".failed") }};
        {actions}
        found.overlaps = overlaps();
        document.body.replaceChildren(JSON.stringify(found));
        }})()</script>""")
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    done = execute("chromium", "--headless", *as_root, "--disable-gpu", "--disable-background-networking",
                   "--enable-logging=stderr", "--virtual-time-budget=5000", f"--user-data-dir={page.parent}/browser",
                   "--window-size=1100,1400", "--dump-dom", copy.as_uri())
    assert not re.findall("CONSOLE.*", done.stderr)
    found = json.loads(html.unescape(re.search("<body>(.*)</body>", done.stdout, re.DOTALL)[1]))
    assert found["overlaps"] == []
    return found


def numbers_in(text):
    return [float(number) for number in re.findall(r"= (\S+)", text)]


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
        set("Time in", "s");
        found.seconds = texts("svg text");
        set("Logarithmic time", true);
        found.logarithmic = texts("svg text");""")
    assert "time (h)" in found["labels"] and "160000" in found["seconds"] and found["logarithmic"] != found["seconds"]


def test_the_map_zooms_pans_and_reads(tmp_path):
    """At the start, `head` is 10 MPa for each metre of x. The block is 8 m by 2 m."""
    run_text(tmp_path, BLOCK)
    found = drawn(tmp_path / "out" / "report.html", """
        set("Field", "head");
        Object.assign(one("input[type=range]"), { value: 0 }).dispatchEvent(new Event("input"));
        found.readings = [readAt(0.25, 0.5)];
        point("wheel", 0.25, 0.5, { deltaY: -200 });
        found.readings.push(readAt(0.25, 0.5), readAt(0.75, 0.5));
        drag([0.75, 0.5], [0.25, 0.5]);
        found.readings.push(readAt(0.75, 0.5));
        one("[name=Whole]").click();
        found.readings.push(readAt(0.75, 0.5));
        one("[name='Zoom in']").click();
        found.readings.push(readAt(0.75, 0.5));
        drag([0.25, 0.5], [0.75, 0.5], { shiftKey: true });
        found.profile = texts("#profile text");""")
    for reading, expected in zip(found["readings"], (2, 2, 4, 6, 6, 5), strict=True):
        head, x, y = numbers_in(reading)
        assert "MPa" in reading and (x, y) == pytest.approx((expected, 1), abs=0.03) and abs(head - 10 * x) < 2
    assert {"head (MPa)", "distance (m)", "30", "50"} <= set(found["profile"]) and "60" not in found["profile"]


def test_the_look_of_the_map(tmp_path):
    run_text(tmp_path, BLOCK)
    found = drawn(tmp_path / "out" / "report.html", """
        const aspect = () => one("#map canvas").height / one("#map canvas").width;
        set("Field", "signed");
        found.colours = [0.05, 0.25, 0.95].map(x => colourAt(x, 0.5));
        set("Field", "head");
        set("Unit", "bar");
        set("Contours", "350, 750");
        const { left, width } = one("#map .frame").getBoundingClientRect();
        found.contours = [...document.querySelectorAll(".level")].map(label => {
          const box = label.getBoundingClientRect();
          return [Number(label.textContent), 8 * (box.left + box.width / 2 - left) / width];
        });
        found.aspects = [aspect()];
        set("Exaggeration", "2");
        found.aspects.push(aspect());
        set("Deformation ×", "250");
        found.end = readAt(0.99, 0.5);
        found.notes = one("#notes").textContent;
        set("Contours", "40");""")
    negative, zero, positive = found["colours"]
    assert min(zero) > 235 and negative[2] > negative[0] + 15 and positive[0] > positive[2] + 60
    assert found["contours"] == [[350, pytest.approx(2.5, abs=0.03)], [750, pytest.approx(6.5, abs=0.03)]]
    assert found["aspects"] == pytest.approx([0.25, 0.5], abs=0.005)
    assert numbers_in(found["end"])[1] == pytest.approx(9.9, abs=0.1)
    assert "exaggerated 2 times" in found["notes"] and "magnified 250 times" in found["notes"]


def test_the_report_opens_on_a_borehole(tmp_path):
    tufa("run", ROOT / "scripts" / "examples" / "borehole.lua", "--out", tmp_path / "out")
    found = drawn(tmp_path / "out" / "report.html", "found.corner = readAt(0.99, 0.99);")
    assert found["corner"].startswith("hoop_compression") and "x (m)" in found["labels"]
    assert 0.2 < numbers_in(found["corner"])[1] < 1


def test_the_page_of_a_fit(tmp_path):
    examples = ROOT / "scripts" / "examples"
    tufa("fit", examples / "pumping_test.lua", "--data", examples / "pumping_test.csv", "storage=4e-6",
         "--vary", "permeability=1e-13:1e-10", "--out", tmp_path / "fit")
    found = drawn(tmp_path / "fit" / "fit.html", 'found.marks = texts("circle").length;')
    rows = len((examples / "pumping_test.csv").read_text().splitlines()) - 1
    assert float(found["cells"][1]) == pytest.approx(3e-12, rel=0.02) and found["marks"] == 4 * rows
    assert {"near.drawdown (m)", "measured − computed (m)", "time (h)"} <= set(found["labels"])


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
