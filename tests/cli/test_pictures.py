"""The pictures of `run` and `sweep`, read back from their SVG in the units of their own axes."""

import csv
import io
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#c8c8c8"


class Picture:
    """One panel with linear axes."""

    def __init__(self, ulpine, *arguments):
        ulpine(*arguments, "--output", "picture.svg")
        root = ElementTree.parse(ulpine.folder / "picture.svg").getroot()
        self.elements = list(root.iter())
        self.texts = ["".join(one.itertext()) for one in self.elements if one.tag.endswith("text")]
        self.panel = list(root[-1][0])  # its own parts, without those of the legend and colour bar

    def scale(self, axis):
        ticks = [
            (float(one.get(axis)) - (4.2 if axis == "y" else 0), float(one.text.replace("\u2212", "-")))
            for one in self.panel
            if one.get("text-anchor") == ("middle" if axis == "x" else "end") and one.get("font-size") == "12"
        ]
        return np.poly1d(np.polyfit(*zip(*ticks, strict=True), 1))

    def paths(self, **attributes):
        return [one.get("d") for one in self.panel if attributes.items() <= one.attrib.items()]

    def points(self, **attributes):
        text = " ".join(self.paths(**attributes)).replace("h.01", "")
        x, y = np.array(re.findall(r"-?[\d.]+", text), float).reshape(-1, 2).T
        return self.scale("x")(x), self.scale("y")(y)

    def boxes(self, **attributes):
        """Left, right, bottom and top."""
        found = re.findall(r"M(\S+) (\S+?)H(\S+?)V(\S+?)H", "".join(self.paths(**attributes)))
        left, top, right, bottom = np.array(found, float).T
        return self.scale("x")(left), self.scale("x")(right), self.scale("y")(bottom), self.scale("y")(top)


def test_the_tokamak_shows_a_banana(ulpine):
    picture = Picture(ulpine, "run", "tokamak", "--plot", "rz")
    assert {"R [m]", "Z [m]", "tokamak"} <= set(picture.texts)
    assert picture.scale("x")[1] == pytest.approx(-picture.scale("y")[1], rel=0.003)
    left, right, bottom, top = picture.boxes(fill=BLUE)
    rows = np.loadtxt(io.StringIO(ulpine("run", "tokamak", "--samples", 20011).stdout), delimiter=",", skiprows=1)
    r, z = 1.7 * np.hypot(rows[:, 1], rows[:, 2]), 1.7 * rows[:, 3]
    assert [left.min(), right.max(), bottom.min(), top.max()] == pytest.approx(
        [r.min(), r.max(), z.min(), z.max()], abs=0.003
    )
    assert np.sum((bottom <= 0.01) & (top > 0.01)) == 2  # two legs, and a hole between them


def test_the_planet_has_its_radius_in_the_scenarios_unit(ulpine):
    for flags, unit, radius in ([], "RE", 1), (["--set", "field.length=2440 km"], "km", 2440):
        picture = Picture(ulpine, "run", "dipole-proton", "--until", "9 s", "--plot", "xz", *flags)
        assert f"x [{unit}]" in picture.texts
        assert np.hypot(*picture.points(fill=GREY)) == pytest.approx(radius, rel=0.01)


def test_a_fast_swing_is_a_band_even_if_it_divides_the_span(ulpine):
    # Evenly spaced times would all meet the same phase, and show a flat line.
    problem = ["-e", "y' = -2*pi*16384*sin(2*pi*16384*t)*(1 + t) + cos(2*pi*16384*t)", "-i", "y=1", "--until", 1]
    t, y = Picture(ulpine, "run", *problem).points(fill=BLUE)
    assert len(t) > 400 and np.sum(y > 0) == np.sum(y < 0)
    assert np.median(np.abs(np.abs(y) / (1 + t) - 1)) < 0.01 and np.all(np.abs(y) > 0.85 * (1 + t))


def test_slow_motion_stays_a_line(ulpine):
    picture = Picture(ulpine, "run", "-e", "y' = cos(t)", "-i", "y=0", "--until", 50)
    t, y = picture.points(stroke=BLUE)
    assert picture.paths(fill=BLUE) == [] and y == pytest.approx(np.sin(t), abs=0.02)


FALL = ["-e", "x' = -k", "-i", "x=1", "-p", "k=1", "--until", 1, "--stop-when", "x"]


def test_titles_can_be_left_out(ulpine):
    for command in ["run", *FALL], ["sweep", *FALL, "--vary", "k=1,2"]:
        assert "command line" in Picture(ulpine, *command).texts
        assert not any(one.get("font-weight") for one in Picture(ulpine, *command, "--no-titles").elements)


def test_other_studies_leave_their_titles_out_too(ulpine):
    for command in ["floor", "uniform-electron", "--orders", "4,8"], ["lyapunov", "lorenz", "--until", 50]:
        for flags, has_titles in ([], True), (["--no-titles"], False):
            assert any(one.get("font-weight") for one in Picture(ulpine, *command, *flags).elements) == has_titles


def test_the_table_names_the_event_that_stopped_a_job(ulpine):
    table = ulpine("sweep", *FALL, "--stop-when", "x - 2", "--event", "x - 0.5", "--vary", "k=2,0.7,-2").stdout
    assert [row["stopped_by"] for row in csv.DictReader(io.StringIO(table))] == ["x", "", "x - 2"]


def test_a_result_against_one_key(ulpine):
    k, t = Picture(ulpine, "sweep", *FALL, "--vary", "k=4,2,3,8", "--plot", "t").points(stroke=BLUE)
    assert k == pytest.approx([2, 3, 4, 8], abs=0.01) and t == pytest.approx(1 / k, abs=0.002)


def test_a_curve_for_each_value_of_a_second_key(ulpine):
    picture = Picture(ulpine, "sweep", *FALL, "--vary", "x=1,1.5", "--vary", "k=2:9", "--plot", "t")
    k, t = picture.points(stroke=ORANGE)
    assert t == pytest.approx(1.5 / k, abs=0.003) and "initial.x = 1.5" in picture.texts


def test_samples_make_a_curve_for_each_job(ulpine):
    t, x = Picture(ulpine, "sweep", *FALL, "--vary", "k=0.1,0.5", "--samples", 9, "--plot", "x").points(stroke=ORANGE)
    assert len(t) == 9 and x == pytest.approx(1 - t / 2, abs=0.002)


def test_a_map_of_the_jobs_that_stopped(ulpine):
    picture = Picture(ulpine, "sweep", *FALL, "--vary", "k=1:5", "--vary", "x=0.5,1.5,2.5,3.5", "--plot", "stopped_by")
    left, right, bottom, top = picture.boxes(fill=ORANGE)
    stopped = set(zip(((left + right) / 2).round(1), ((bottom + top) / 2).round(1), strict=True))
    assert stopped == {(k, x + 0.5) for k in range(1, 6) for x in range(4) if x < k}


def test_a_colour_map_rises_in_lightness_with_its_values(ulpine):
    flags = ["--vary", "k=4:7", "--vary", "x=1:3", "--plot", "t", "--against", "k,initial.x"]
    picture = Picture(ulpine, "sweep", *FALL, *flags)
    shades = []
    for fill in {one.get("fill") for one in picture.panel if one.get("shape-rendering")}:
        left, right, bottom, top = picture.boxes(fill=fill)
        shades += [(round(t, 2), int(fill[3:5], 16)) for t in (bottom + top) / (left + right)]
    greens = [green for _, green in sorted(shades)]
    assert len(shades) == 12 and greens == sorted(greens) and greens[0] < 10 < 220 < greens[-1]


def test_events_make_a_poincare_section(ulpine):
    problem = ["-e", "x'' = -2*x", "-e", "y'' = -y", "-i", "x=1,x'=0,y=1,y'=0", "--until", 400, "--event", "x"]
    picture = Picture(
        ulpine,
        "sweep",
        *problem,
        "--stop-when",
        "t - 399",
        "--vary",
        "y=1,2",
        "--rows",
        "events",
        "--plot",
        "y'",
        "--against",
        "y",
    )
    for color, radius in (BLUE, 1), (ORANGE, 2):
        y, speed = picture.points(stroke=color)
        assert len(y) > 150 and np.hypot(y, speed) == pytest.approx(radius, abs=0.01)
    chosen = Picture(ulpine, "sweep", "henon-heiles", "--event", "x", "--vary", "py=0,0.1", "--rows", "events")
    assert {"y", "py"} <= set(chosen.texts) and not {"x", "px"} & set(chosen.texts)


def test_errors_beyond_double_get_a_log_axis(ulpine):
    flags = ["--until", 1, "--vary", "precision=mpfr:1200,mpfr:1500", "--plot", "energy_error_max"]
    exponents = [int(text[3:]) for text in Picture(ulpine, "sweep", "pendulum", *flags).texts if text[:3] == "10\u2212"]
    assert 1200 * math.log10(2) - 10 < min(exponents) < max(exponents) < 1500 * math.log10(2) + 10


def test_a_page_leaves_the_table_as_it_is_and_keeps_names_as_text(ulpine):
    sweep = ["sweep", *FALL, "--stop-when", "if(t<b,1,-1)", "-p", "b=0.7", "--vary", "k=1,2"]
    assert ulpine(*sweep, "--report", "page.html").stdout == ulpine(*sweep).stdout
    page = (ulpine.folder / "page.html").read_text()
    assert "t&lt;b" in page and "t<b" not in page


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--plot", "stepz", "--output", "a.svg"], "did you mean 'steps'"),
        (["--plot", "t"], "needs --output FILE.svg"),
        (["--vary", "x=1,2", "--vary", "until=3,4", "--output", "a.svg"], "--against"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused(ulpine, flags, words):
    assert words in ulpine.refusal("sweep", *FALL, "--vary", "k=1,2", *flags)
    assert list(ulpine.folder.iterdir()) == []
