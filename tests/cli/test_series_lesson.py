"""The HTML lesson, with its sliders moved in headless Chromium."""

import html
import json
import math
import os
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")

WATCH = "<script>const faults = []; addEventListener('error', (event) => faults.push(event.message));</script>"
DRIVE = """<script>
const views = MOVES.map((move) => {
  const element = (id) => document.getElementById(id);
  for (const [id, value] of Object.entries(move)) {
    element(id).value = value;
    element(id).dispatchEvent(new Event("input", { bubbles: true }));
  }
  const all = (selector) => [...document.querySelectorAll(selector)];
  return {
    labels: all("output").map((output) => output.textContent),
    reading: element("reading").textContent,
    row: all("#sums .chosen td").map((cell) => cell.textContent),
    curves: Object.fromEntries(all("[data-curve]").map((path) => [path.dataset.curve, path.getAttribute("d")])),
    broken: /NaN|Infinity|undefined/.test(element("plots").innerHTML),
    width: [document.documentElement.scrollWidth, document.documentElement.clientWidth],
    clipped: all("#controls > *, #plots text").filter((part) => {
      const [own, room] = [part, part.closest("figure, #controls")].map((one) => one.getBoundingClientRect());
      const overflows = !part.ownerSVGElement && part.scrollWidth > part.clientWidth;
      return overflows || own.left < room.left - 1 || own.right > room.right + 3;
    }).map((part) => part.textContent),
    problem: document.querySelector("pre").textContent,
    title: document.querySelector("h1").textContent,
  };
});
const seen = Object.assign(document.createElement("pre"), { id: "seen" });
top.document.body.append(seen);
seen.textContent = JSON.stringify({ faults, views });
</script>"""


def browse(ulpine, arguments, moves, width=1100):
    """What the page shows after each move of its controls. It is in a frame, since a window cannot be narrow."""
    ulpine("series", *arguments, "--report", "lesson.html")
    page = ulpine.folder / "lesson.html"
    text = page.read_text().replace("<body>", "<body>" + WATCH)
    text = text.replace("</body>", DRIVE.replace("MOVES", json.dumps(moves)) + "</body>")
    page.write_text(
        f'<meta charset="utf-8"><iframe width="{width}" height="800" srcdoc="{html.escape(text)}"></iframe>'
    )
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={ulpine.folder / 'profile'}"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    command = [CHROMIUM, *flags, "--dump-dom", page.as_uri()]
    document = subprocess.run(command, capture_output=True, text=True, check=True, timeout=200).stdout
    seen = json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', document, flags=re.S)[1]))
    assert seen["faults"] == []
    for view in seen["views"]:
        assert not view["broken"] and view["clipped"] == []
        assert width - 20 <= view["width"][0] == view["width"][1] <= width
    return seen["views"]


@needs_chromium
def test_each_slider_changes_the_numbers_and_the_plots(ulpine):
    moves = [{}, {"order": 2}, {"step": 1}, {"order": 90, "step": 7, "precision": 4}, {"precision": 1}]
    arguments = ["lesson-exponential", "--step", -20, "--order", 90]
    first, low, short, wide, narrow = browse(ulpine, arguments, moves)

    assert first["labels"] == ["90", "-20", "double (53 bits)"]
    assert first["row"][1] == ulpine.json("series", *arguments)["partial_sums"]["y"]["rows"][90]["value"]
    assert "costs all of the 16 digits" in first["reading"]
    assert low["row"][:4] == ["2", "181", "1.8e+2", "1.3e+3"]
    assert low["curves"]["order 2"] != first["curves"]["order 90"]
    assert (short["labels"][1], short["row"][1]) == ("-5", "8.5")
    assert short["curves"]["true error"] != low["curves"]["true error"]
    assert wide["labels"][2] == "float128 (113 bits)"
    assert float(wide["row"][1]) / math.exp(-20) == pytest.approx(1, rel=1e-12)
    assert wide["curves"]["round-off"] != first["curves"]["round-off"]
    assert float(narrow["row"][2]) > 1e6 * float(first["row"][2])


@needs_chromium
def test_variables_poles_and_users_words(ulpine):
    name = "<img src=x onerror=faults.push(1)>.toml"
    scenario = '[equations]\n"θ" = "θ^2"\nc = "0"\nbig = "big"\n[initial]\n"θ" = 1\nc = 0\nbig = "1e400"\n'
    ulpine.file(name, scenario)
    moves = [{"order": 3}, {"step": 19}, {"variable": "c", "step": 0}, {"variable": "big", "order": 0}]
    inside, beyond, constant, big = browse(ulpine, [name, "--precision", "mpfr:150"], moves)

    assert inside["title"].startswith("Power series: <img src=x")
    assert inside["reading"].startswith("Order 3 gives θ = 1.875.")
    assert "True error: unknown" in beyond["reading"]
    assert "beyond the radius of convergence" in beyond["reading"]
    assert constant["row"][1] == "0"
    assert big["row"][1] == "1e400"


@needs_chromium
@pytest.mark.parametrize("step", ["-0.001", "20"])
def test_on_a_phone_the_steps_cross_the_radius(ulpine, step):
    arguments = ["-e", "y' = 1/(1 + t^2)", "-i", "y=0.1", "--step", step, "--order", 39]
    own, least, most = browse(ulpine, arguments, [{}, {"step": 0, "precision": 3}, {"step": 19}], width=390)
    assert own["labels"][1] == step and own["problem"].split()[-3:] == ["y(0)", "=", "0.1"]
    for view, converges in [(least, True), (most, False)]:
        h = abs(float(Fraction(view["labels"][1])))
        assert (h < 1, float(view["row"][2]) < 1e-15) == (converges, converges)
        assert float(view["row"][3]) / (h**41 / 41) == pytest.approx(1, rel=0.05)
    assert float(most["row"][2]) > 1000


@pytest.mark.parametrize(
    "equation, expected",
    [
        ("y' = 1 + y^2", [1 / 2, 1 / 24, 1 / 24, 1 / 240, 1 / 240]),
        ("y' = 31*t^30", [2**-31] * 5),
        ("y' = 2*t", [1 / 4, 1 / 4, 0, 0, 0]),
        # y = sin(t), but its even coefficients come out as round-off.
        ("y' = cos(t + 1/3)*cos(1/3) + sin(t + 1/3)*sin(1/3)", [1 / 2, 1 / 48, 1 / 48, 1 / 3840, 1 / 3840]),
    ],
)
def test_the_next_term_is_the_first_that_is_not_zero(ulpine, equation, expected):
    sums = ulpine.json("series", "-e", equation, "-i", "y=0", "--step", "1/2", "--order", 4)["partial_sums"]
    assert [float(row["next_term"]) for row in sums["y"]["rows"]] == pytest.approx(expected, rel=0.005, abs=0)


def test_the_page_needs_no_other_file(ulpine):
    ulpine("series", "lesson-drag", "--show-steps", 2, "--report", "lesson.html")
    page = (ulpine.folder / "lesson.html").read_text()
    assert not re.search(r"https?:|\b(src|href)=|url\(|@import", page)
    assert "u[k] = sum(j=0..k, v[j]*v[k-j])" in page
    assert "untethered" in page
