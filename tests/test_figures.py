"""Figures, as Poppler reads their words and their colours from a PDF file."""
import html
import itertools
import re

import numpy as np
import pytest
from support import ROOT, execute, run_text, tufa

# A block of 8 m by 2 m that is stretched by a thousandth, with fields that are linear in x and y.
SCRIPT = """
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 8, 2 }, cells = { 32, 8 } } }
model:define {
  youngs_modulus = 1e9, poisson_ratio = 0,
  head = tufa.with_unit(function(s) return 1e7 * s.x + 1e6 * s.t / 86400 / 365.25 end, "Pa"),
  signed = function(s) return s.x - 2 end,
}
local solid = model:add("poroelastic", { boundary = { left = "fixed", right = { normal_traction = 1e6 } } })
model:run {
  step = solid, to = 10 * 365.25 * 86400, max_step = 1e7,
  output = { probes = { p = { 4, 1 } }, probe_fields = { "head" } },
}
"""


class Page:
    """Places are in points from the top left."""

    def __init__(self, path):
        self.path = path
        found = re.findall(r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>',
                           execute("pdftotext", "-bbox", path, "-").stdout)
        self.words = [(html.unescape(word[4]), np.array(word[:4], float)) for word in found]
        self.text = " ".join(execute("pdftotext", "-raw", path, "-").stdout.split())

    def middles(self, text):
        return [(box[:2] + box[2:]) / 2 for word, box in self.words if word == text]

    def across(self, tick):
        """Of the lowest such number, which is on the horizontal axis."""
        return max(self.middles(tick), key=lambda middle: middle[1])[0]

    def down(self, tick):
        return min(self.middles(tick), key=lambda middle: middle[0])[1]

    def pixels(self):
        execute("pdftoppm", "-r", 72, "-singlefile", self.path, self.path.with_suffix(""))
        _, size, _, data = self.path.with_suffix(".ppm").read_bytes().split(b"\n", 3)
        return np.frombuffer(data, np.uint8).reshape(*map(int, size.split()[::-1]), 3).astype(int)

    def overlaps(self):
        return [(a, b) for (a, one), (b, other) in itertools.combinations(self.words, 2)
                if all(np.minimum(one[2:], other[2:]) - np.maximum(one[:2], other[:2]) > 1)]


@pytest.fixture(scope="module", name="plot")
def plot_of_the_block(tmp_path_factory):
    folder = tmp_path_factory.mktemp("block")
    run_text(folder, SCRIPT)
    count = itertools.count()

    def plot(*arguments):
        path = folder / f"{next(count)}.pdf"
        tufa("plot", folder / "out", *arguments, "--out", path)
        page = Page(path)
        assert page.overlaps() == []
        return page
    return plot


def test_units_are_readable_or_chosen(plot):
    assert all(words in plot("head").text for words in ("head (MPa)", "t = 10 years", "x (m)"))
    chosen = plot("head", "--unit", "bar", "--time-unit", "days", "--length-unit", "cm").text
    assert all(words in chosen for words in ("head (bar)", "t = 3652.5 days", "x (cm)", "800"))


def test_a_contour_is_labelled_where_the_field_has_its_value(plot):
    page = plot("head", "--time", "0", "--contours", "25MPa,65MPa")
    for label, left, right in (("25", "2", "3"), ("65", "6", "7")):
        assert page.across(label) == pytest.approx((page.across(left) + page.across(right)) / 2, abs=2)


def test_crowded_contours_cover_no_label(plot):
    assert len(plot("head", "--contours", "15").words) > len(plot("head").words) + 10


def test_a_window_has_its_own_axes_and_colours(plot):
    page = plot("head", "--time", "0", "--window", "x=3:4,y=0:1")
    assert page.middles("3.2") and page.middles("38") and not page.middles("70")


def test_a_signed_field_is_white_at_zero(plot):
    page = plot("signed")
    row = page.pixels()[round(page.down("1"))]
    negative, zero, positive = (row[round(page.across(tick))] for tick in "127")
    assert min(zero) > 235 and negative[2] > negative[0] + 15 and positive[0] > positive[2] + 80


@pytest.mark.parametrize("shading, jumps", [("flat", 7), ("smooth", 0)])
def test_shading(shading, jumps, plot):
    """The row crosses eight cells."""
    page = plot("head", "--window", "x=3:4,y=0.05:0.2", "--exaggeration", "1", "--shading", shading)
    row = page.pixels()[round(page.down("0.10")), round(page.across("3.0")) + 3:round(page.across("4.0")) - 3]
    is_steep = np.abs(np.diff(row, axis=0)).sum(axis=1) > 12
    assert np.count_nonzero(is_steep[1:] & ~is_steep[:-1]) == jumps


def test_heights_are_exaggerated_and_the_figure_says_so(plot):
    page = plot("head", "--exaggeration", "2")
    assert (page.down("0.0") - page.down("2.0")) / (page.across("4") - page.across("0")) == pytest.approx(1, abs=0.01)
    assert "exaggeration" in page.text


def test_the_deformed_shape(plot):
    page = plot("head", "--deformed", "displacement", "--magnification", "250")
    row = page.pixels()[round(page.down("1"))]
    metre = (page.across("8") - page.across("0")) / 8
    assert min(row[round(page.across("8") + 1.9 * metre)]) < 100 and "250" in page.text


def test_a_profile_follows_the_field(plot):
    page = plot("head", "--time", "0", "--along", "2,1:7,1")
    column = page.pixels()[:, round(page.across("5"))]
    assert np.argmax(column[:, 2] - column[:, 0]) == pytest.approx(page.down("50"), abs=2)


def test_measurements_stand_over_a_curve_in_logarithmic_time(plot, tmp_path):
    (tmp_path / "measured.csv").write_text("time (years),p.head (MPa)\n1,48\n")
    page = plot("p.head", "--log-time", "--points", tmp_path / "measured.csv")
    across, down = round(page.across("1")), round(page.down("48"))
    around = page.pixels()[down - 4:down + 5, across - 4:across + 5]
    assert np.ptp(around, axis=2).max() > 60 and "time (years)" in page.text


@pytest.mark.heavy
def test_a_borehole_has_kirschs_contours(tmp_path):
    """Above the hole, the hoop compression is 40 + 20 a²/r² + 30 a⁴/r⁴ MPa, which is 46.875 at r = 2a."""
    tufa("run", ROOT / "scripts" / "examples" / "borehole.lua", "--out", tmp_path / "out")
    tufa("plot", tmp_path / "out", "hoop_compression", "--window", "0:0.4,0:0.4", "--contours", "46.875MPa",
         "--out", tmp_path / "map.pdf")
    page = Page(tmp_path / "map.pdf")
    above_the_hole = page.pixels()[round(page.down("0.30")):round(page.down("0.15")), round(page.across("0.00")) + 3]
    assert page.down("0.30") + np.argmax(above_the_hole.min(axis=1)) == pytest.approx(page.down("0.20"), abs=3)
