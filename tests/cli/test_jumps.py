"""Events that set the state, sliding along a switch, and singular starts."""

import numpy as np
import pytest
from exact import typed
from mpmath import mp, mpf
from scipy.integrate import solve_ivp

METHODS = [
    ("ps",),
    ("ps", "--step", "0.03"),
    ("rk4", "--step", "0.003"),
    ("rk45",),
    ("dop853",),
    ("rkg", "--step", "0.003"),
    ("radau",),
]
every_method = pytest.mark.parametrize("method", METHODS, ids=" ".join)
every_precision = pytest.mark.parametrize("precision", ["float", "double", "double-double", "mpfr:100"])


def run(ulpine, job, method, precision, **options):
    return ulpine.json("run", *job, "--precision", precision, "--method", *method, **options)


def near(value, precision):
    return pytest.approx(float(value), abs=2e-3 if precision == "float" else 1e-8)


@every_precision
@pytest.mark.parametrize("method", [*METHODS, ("leapfrog", "--step", "0.3")], ids=" ".join)
def test_a_ball_bounces_until_its_bounces_pile_up(ulpine, method, precision):
    answer = run(ulpine, ("bouncing-ball", "--until", 4, "--at", "1.5,2.25,3.5"), method, precision, status=3)
    assert [float(row["state"]["h"]) for row in answer["samples"]] == [near(1.25, precision), near(5 / 16, precision)]
    assert [float(event["t"]) for event in answer["events"][:3]] == [near(t, precision) for t in (1, 2, 2.5)]
    cause, _, limit = answer["failure"].partition(" pile up toward t = ")
    assert cause.endswith("'bounce'")
    assert float(limit) == pytest.approx(3, abs=0.02)


def test_the_bounces_are_proved_up_to_where_they_pile_up(ulpine):
    answer = ulpine.json("reference", "bouncing-ball", "--until", 4, "--at", "1,1.5", status=3)
    assert answer["proved"]
    assert "pile up toward t = 3.000" in answer["failure"]
    assert [(mpf(row["state"]["h"]), mpf(row["state"]["h'"])) for row in answer["samples"]] == [(0, 5), (1.25, 0)]


@every_precision
@every_method
def test_a_row_at_a_dose_shows_the_state_after_it(ulpine, method, precision):
    text = 'equations.y = "-y"\ninitial.y = 0\n[[events]]\nat = 0\nevery = 0.1\nset.y = "y + 1"'
    answer = run(ulpine, (ulpine.file("s.toml", text), "--until", 0.7, "--samples", 8), method, precision)
    assert len(answer["events"]) == 7
    assert [float(row["state"]["y"]) for row in answer["samples"]] == [
        near(y, precision) for y in np.cumsum(np.exp(-np.arange(8) / 10))
    ]


def test_assignments_read_the_state_before_their_event(ulpine):
    text = "equations = { a = 0, b = 0 }\ninitial = { a = 1, b = 2 }\n"
    text += '[[events]]\nat = 1\nset = { a = "b", b = "a" }\n[[events]]\nat = 1\nset.a = "10*a"'
    for study in ("run", "reference"):
        assert [
            float(value) for value in ulpine.json(study, ulpine.file("s.toml", text), "--until", 2)["state"].values()
        ] == [20, 1]


@pytest.mark.parametrize(
    ("event", "part"),
    [
        ("at = 1\nset.z = 1", "is not a variable"),
        ('at = 1\nwhen = "y"', "does not go with at"),
        ("every = 0", "positive"),
        ("at = [1, 2]\nevery = 1", "one time"),
        ('at = "y"', "constant"),
        ('at = 1\nset = "y = 1"', "must be a table"),
        ("at = 1\nstop = true\nset.y = 1", "does not go with set"),
    ],
)
def test_a_bad_event_is_refused(ulpine, event, part):
    text = f"equations.y = 1\ninitial.y = 0\nrun.until = 2\n[[events]]\n{event}"
    message = ulpine.refusal("run", ulpine.file("s.toml", text))
    assert part in message
    assert "s.toml:" in message


@every_precision
@every_method
def test_friction_sticks(ulpine, method, precision):
    answer = run(ulpine, (*typed("w' = cos(t)/4 - sign(w)", w=1), "--until", 5), method, precision)
    (sliding,) = answer["sliding"]
    assert (answer["state"]["w"], sliding["surface"], sliding["exit"], answer["warnings"]) == ("0", "w", None, [])
    assert float(sliding["entry"]) == near(1.236129988702027, precision)


@every_precision
@every_method
def test_a_solution_slides_on_a_curve_and_leaves_it(ulpine, method, precision):
    """It is held on y = sin t for as long as the slope of that is under 1/2."""
    job = (*typed("y' = if(y > sin(t), -1/2, 1/2)", y=1.2, t=1), "--until", 3)
    answer = run(ulpine, job, method, precision)
    (sliding,) = answer["sliding"]
    entry = mp.findroot(lambda t: mpf("1.2") - (t - 1) / 2 - mp.sin(t), 1.4)
    assert [float(sliding[end]) for end in ("entry", "exit")] == [
        near(entry, precision),
        near(2 * mp.pi / 3, precision),
    ]
    assert float(answer["state"]["y"]) == near(mp.sqrt(3) / 2 - (3 - 2 * mp.pi / 3) / 2, precision)


def test_two_blocks_stick_together_and_then_to_the_ground(ulpine):
    """They share a speed of 1 from t = 1, and the ground's friction then slows both."""
    equations = typed("u' = -sign(u - v)", "v' = sign(v*0 + u - v)*2 - sign(v)/2 + sign(v - u)", u=2, v="1/2")
    answer = ulpine.json("run", *equations, "--until", 9, "--at", 2)
    assert [float(sliding["entry"]) for sliding in answer["sliding"]] == pytest.approx([1, 5])
    assert [float(value) for value in answer["samples"][0]["state"].values()] == pytest.approx([0.75, 0.75])
    assert [float(value) for value in answer["state"].values()] == pytest.approx([0, 0], abs=1e-15)


def test_a_sliding_reference_is_checked(ulpine):
    answer = ulpine.json("reference", *typed("w' = cos(t)/4 - sign(w)", "x' = w", w=1, x=0), "--until", 5)
    entry = mp.findroot(lambda t: 1 + mp.sin(t) / 4 - t, 1.2)
    assert (answer["proved"], mpf(answer["state"]["w"])) == (False, 0)
    assert abs(mpf(answer["state"]["x"]) - (entry + (1 - mp.cos(entry)) / 4 - entry**2 / 2)) < 1e-29


@every_precision
@every_method
@pytest.mark.parametrize(
    ("equation", "initial", "exact"),
    [
        ("y'' = -2*y'/t - y", "y=1,y'=0", mp.sin(2) / 2),
        ("t^2*y'' + t*y' + (t^2 - 1)*y = 0", "y=0,y'=1/2", mp.besselj(1, 2)),
    ],
    ids=["lane-emden", "bessel"],
)
def test_a_regular_solution_leaves_a_singular_start(ulpine, method, precision, equation, initial, exact):
    answer = run(ulpine, ("-e", equation, "-i", initial, "--until", 2), method, precision)
    assert float(answer["state"]["y"]) == pytest.approx(float(exact), abs=2e-3 if precision == "float" else 1e-6)


def test_a_singular_start_is_proved(ulpine):
    answer = ulpine.json(
        "reference", "-e", "y'' = -2*y'/t - y", "-i", "y=1,y'=0", "--until", 2, "--digits", 100, "--at", 0
    )
    assert (answer["proved"], answer["samples"][0]["state"]["y'"]) == (True, "0")
    assert abs(mpf(answer["state"]["y"]) - mp.sin(2) / 2) < 1e-100


@pytest.mark.parametrize("study", ["run", "reference"])
@pytest.mark.parametrize(
    ("equation", "initial", "part"),
    [
        ("y'' = -2*y'/t - y", "y=1,y'=1", "leave a pole in the equation of 'y''"),
        ("t^2*y'' + t*y' + (t^2 - 4)*y = 0", "y=0,y'=0", "do not fix the term"),
        ("y' = y/t", "y=0", "do not fix the term of order 1"),
        ("y' = (t - y)/t^2", "y=0", "irregular"),
    ],
)
def test_a_start_with_no_unique_regular_solution_says_why(ulpine, study, equation, initial, part):
    assert part in ulpine(study, "-e", equation, "-i", initial, "--until", 1, status=3).stderr


def validated(ulpine, scenario, names, pieces):
    """Each piece holds both its ends, as those of solve_ivp do."""
    rows = np.vstack([np.vstack([piece.t, piece.y]).T for piece in pieces])
    np.savetxt(ulpine.folder / "mine.csv", rows, delimiter=",", header=f"t,{names}", comments="")
    return ulpine.json("validate", *scenario, "mine.csv"), rows


def digits_of(rows, exact):
    return -np.log10(np.max(np.abs(rows[:, 1:] - exact) / np.max(np.abs(exact), axis=0)))


def test_scipys_ball_validates(ulpine):
    def ground(_, y):
        return y[0]

    ground.terminal, ground.direction = True, -1
    pieces, t, y = [], 0, [5, 0]
    for _ in range(4):
        pieces.append(solve_ivp(lambda _, y: [y[1], -10], (t, 9), y, events=ground, max_step=0.1))
        t, y = pieces[-1].t[-1], [0, -pieces[-1].y[1, -1] / 2]
    assert validated(ulpine, ["bouncing-ball"], "h,h'", pieces)[0]["digits"]["min"] > 13
    assert validated(ulpine, ["bouncing-ball", "-p", "restitution=0.501"], "h,h'", pieces)[0]["digits"]["min"] < 2


def test_scipys_doses_validate(ulpine):
    pieces, exact, y, truth = [], [], np.zeros(2), np.zeros(2)
    for start in range(0, 40, 8):
        pieces.append(
            solve_ivp(
                lambda _, y: [-1.2 * y[0], 1.2 * y[0] - 0.15 * y[1]],
                (start, start + 8),
                y + [100, 0],
                rtol=1e-7,
                atol=1e-9,
            )
        )
        gut, s = truth[0] + 100, pieces[-1].t - start
        exact.append(
            np.array(
                [gut * np.exp(-1.2 * s), (truth[1] + gut * 8 / 7) * np.exp(-0.15 * s) - gut * 8 / 7 * np.exp(-1.2 * s)]
            ).T
        )
        y, truth = pieces[-1].y[:, -1], exact[-1][-1]
    answer, rows = validated(ulpine, ["dosing"], "gut,blood", pieces)
    assert answer["reference"]["proved"]
    assert answer["digits"]["min"] == pytest.approx(digits_of(rows, np.vstack(exact)), abs=0.11)


def test_scipys_stiff_reaction_with_a_refill_validates(ulpine):
    def rates(_, y):
        slow, recombine, fast = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [recombine - slow, slow - recombine - fast, fast]

    def low(_, y):
        return y[0] - 0.3

    def solved(tolerance):
        first = solve_ivp(
            rates, (0, 1e5), [1, 0, 0], "Radau", [0, 0.01, 1, 100], events=low, rtol=tolerance, atol=tolerance * 1e-6
        )
        refilled = first.y_events[0][0] + [1, 0, 0]
        return first, solve_ivp(
            rates, (first.t_events[0][0], 5000), refilled, "Radau", [2000, 5000], rtol=tolerance, atol=tolerance * 1e-6
        )

    low.terminal = True
    text = ulpine("examples", "robertson").stdout + '[[events]]\nwhen = "y1 - 0.3"\nset.y1 = "y1 + 1"\n'
    answer, rows = validated(ulpine, [ulpine.file("refill.toml", text)], "y1,y2,y3", solved(1e-5))
    assert answer["digits"]["min"] == pytest.approx(
        digits_of(rows, np.hstack([piece.y for piece in solved(1e-11)]).T), abs=0.11
    )
