import inspect
import io
import pickle
import re
import subprocess
import sys
import typing
from pathlib import Path

import matplotlib
import mpmath
import numpy
import pandas
import pytest
import sympy
import ulpine
from ulpine import _core
from ulpine._problem import flag_of

matplotlib.use("Agg")

OSCILLATOR = {"equations": {"x": "v", "v": "-k*x"}, "parameters": {"k": 1}, "initial": {"x": 0, "v": 1}}
POSITIONAL = {"PROBLEM": "problem", "FILE": "t", "NAME": "name", "METHOD": "method", "ITEM": "item"}


def named_parameters(function):
    return {name: one for name, one in inspect.signature(function).parameters.items() if one.kind != one.VAR_KEYWORD}


@pytest.mark.parametrize("study", _core.studies())
def test_each_flag_of_a_study_is_a_typed_parameter(study):
    parameters = named_parameters(getattr(ulpine, study))
    flags = {*_core.flags_of(study, "run" if study == "sweep" else "")}
    program = Path(ulpine.__file__).parents[2] / "bin/ulpine"
    if program.exists():  # it adds flags of its own
        shown = subprocess.run([program, study, "--help"], capture_output=True, text=True, check=True).stdout
        flags |= {*re.findall(r"^ {2,12}(?:-\w, *)?(--[\w-]+)", shown, re.MULTILINE)} - {"--help", "--json", "--quiet"}
    if study in ("examples", "methods"):
        flags.discard("--threads")
    taken = {flag_of(name) for name in parameters} | {flag for flag, name in POSITIONAL.items() if name in parameters}
    assert flags - taken == set()
    assert {name for name in parameters if flag_of(name) not in flags} <= {
        *POSITIONAL.values(),
        "y",
        "names",
        "plot",
        "threads",
        *(flag[2:].replace("-", "_") for flag in _core.setting_flags()),
    }
    assert typing.get_type_hints(getattr(ulpine, study)).keys() >= parameters.keys()


@pytest.mark.parametrize("function", [ulpine.ensemble, ulpine.Integrator])
def test_each_flag_of_a_problem_is_a_parameter(function):
    common = _core.flags_of("run", "").keys() & _core.flags_of("periods", "").keys()
    assert common - {flag_of(name) for name in named_parameters(function)} == {"PROBLEM"}


def test_periods_and_lyapunov_against_closed_forms():
    proton = ulpine.periods("dipole-proton", gyroperiods=300)
    gamma = 1 + 0.1 / 938.272
    assert proton.fate == "trapped"
    assert proton.gyration == pytest.approx(2 * numpy.pi * gamma * 1.04397e-8 * 125 / 3.12e-5, rel=0.01)
    assert proton.to_pandas().set_index("period")["seconds"]["bounce"] == proton.bounce
    rates = ulpine.lyapunov("x' = x/2; y' = -2*y", initial={"x": 0, "y": 0}, until=40)
    assert rates.exponents == pytest.approx([0.5, -2], abs=1e-3) and rates.uncertainties.shape == (2,)


def test_compare_gives_columns():
    found = ulpine.compare(OSCILLATOR, until=5, methods=["ps", "rk4"], target="1e-8", seconds=0.01)
    assert found.matched["method"].tolist() == ["ps", "rk4"] and (found.matched["error"] <= 1e-8).all()
    assert found.to_pandas()["error"].dtype == float and found.proved


def test_the_relative_norm_weighs_a_small_value():
    options = {"initial": {"y": 1}, "until": 10, "methods": "rk4", "precisions": "double", "steps": "0.1"}
    scaled, relative = (ulpine.floor("y' = -y", norm=norm, **options).cells["error"] for norm in ("scale", "relative"))
    assert relative / scaled == pytest.approx(numpy.exp(10), rel=0.01)
    assert ulpine.compare(OSCILLATOR, until=1, methods="ps", norm="relative", seconds=0.01).data["norm"] == "relative"


def test_the_commands_without_a_problem():
    assert "lorenz" in ulpine.examples().to_dict()["name"] and "[equations]" in ulpine.examples("lorenz").text
    assert ulpine.methods("rk4").data["order"] == 4
    assert "fig1" in ulpine.paper(list=True).to_pandas()["name"].tolist()


def test_a_sweep_over_a_grid():
    k = numpy.array([0.1, 2, 3])
    found = ulpine.sweep(OSCILLATOR, {"k": k, "precision": ["float", "double"]}, until=1)
    table = found.to_pandas()
    assert len(found) == 6 and table["k"].tolist() == k.repeat(2).tolist()
    errors = abs(table["x"] - numpy.sin(table["k"] ** 0.5) / table["k"] ** 0.5)
    assert errors[table["precision"] == "double"].max() < 3e-16 < 1e-9 < errors.max() < 2e-7
    single = ulpine.run(OSCILLATOR, parameters={"k": 0.1}, until=1).as_decimal().state
    assert found.as_decimal()[1].state == single and found.as_decimal()["x"][1] == single["x"]
    assert pickle.loads(pickle.dumps(found))[-1].state == found[5].state


def test_a_sweep_has_the_columns_of_the_commands_table(tmp_path):
    for options in ({}, {"samples": 3}, {"rows": "events"}):
        found = ulpine.sweep(OSCILLATOR, {"k": [1, 4]}, until=5, event="x", output=tmp_path / "a.csv", **options)
        written, ours = (
            pandas.read_csv(tmp_path / "a.csv", comment="#", float_precision="round_trip"),
            found.to_pandas(),
        )
        for name in ("job", "k", "t", "x", "v"):
            assert ours[name].tolist() == written[name].tolist()


def test_a_sweep_of_another_study_from_a_table():
    table = {"pitch": ([2, 60], "deg"), "label": ["steep, lost", "flat"]}
    found = ulpine.sweep("dipole-proton", table=table, carry="label", study="periods", gyroperiods=100)
    assert found["pitch"].tolist() == [2, 60] and found["label"].tolist() == table["label"]
    assert found["fate"].tolist() == ["hits_planet", "trapped"] and found[1].bounce == found["bounce_seconds"][1]
    starts = ulpine.sweep(OSCILLATOR, table=pandas.DataFrame({"x": [0.1, 0.2]}), until=0)
    assert starts["x"].tolist() == starts["initial.x"].tolist() == [0.1, 0.2]
    moved = ulpine.sweep("dipole-proton", {"position": [[4, 0, 0], [6, 0, 0]]}, until=0)
    assert moved["x"].tolist() == [4, 6]
    with pytest.raises(ulpine.InputError, match="no option 'gyroperiods'"):
        ulpine.sweep("dipole-proton", table=table, gyroperiods=100)


def test_a_sweep_keeps_its_jobs_when_one_fails():
    with pytest.raises(ulpine.Error) as caught:
        ulpine.sweep("y' = y^2", {"y": ["0.25", 1, "1/0"]}, until=2)
    found = caught.value.result
    assert found["y"][0] == pytest.approx(0.5) and "singularity" in found["error"][1] and found[2] is None


TIMES = numpy.linspace(0, 5, 30)
RESULTS = {
    "run": lambda: ulpine.run("dipole-proton", units="si"),
    "rows": lambda: ulpine.run("pendulum", until=20, samples=200, invariants=True),
    "reference": lambda: ulpine.reference(OSCILLATOR, 30, until=5, samples=40),
    "ensemble": lambda: ulpine.ensemble("pendulum", initial={"x": TIMES / 2}, until=9, samples=60),
    "ends": lambda: ulpine.ensemble("pendulum", initial={"x": TIMES / 2}, until=9),
    "validate": lambda: ulpine.validate(OSCILLATOR, TIMES, {"x": numpy.sin(TIMES) + 1e-9 * TIMES**2}),
    "convergence": lambda: ulpine.validate(
        OSCILLATOR,
        [(TIMES, {"x": numpy.sin(TIMES) + h**2 * TIMES}) for h in (0.01, 0.04, 0.02)],
        steps=[0.01, 0.04, 0.02],
    ),
    "floor": lambda: ulpine.floor(OSCILLATOR, until=5, precisions=["float", "double"], orders=range(4, 24, 4)),
    "steps": lambda: ulpine.floor(
        OSCILLATOR, until=5, methods=["rk4", "heun"], steps=["0.1", "0.01"], precisions="double"
    ),
    "growth": lambda: ulpine.floor("pendulum", until=1000, growth=True, ensemble=4),
    "compare": lambda: ulpine.compare(OSCILLATOR, until=5, methods=["ps", "rk45"], seconds=0.01),
    "series": lambda: ulpine.series("y' = 1 + y^2", 15, initial={"y": 0}, exact=True),
    "lyapunov": lambda: ulpine.lyapunov("lorenz", until=200),
    "periods": lambda: ulpine.periods("dipole-proton", gyroperiods=100),
    "sweep": lambda: ulpine.sweep(OSCILLATOR, {"k": TIMES, "v": [1, 2]}, until=3),
}


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_is_a_table_and_a_plot(name):
    from matplotlib.figure import Figure

    result = RESULTS[name]()
    for view in (result, result.as_decimal()):
        table, ax = view.to_pandas(), Figure().subplots()
        assert table.shape == result.to_pandas().shape and table.size > 1
        assert view.plot(ax, color="red", **({"y": "x"} if name == "sweep" else {})) is ax
        points = sum(numpy.isfinite(numpy.array(line.get_ydata(), dtype=float)).sum() for line in ax.lines)
        assert points >= len(table) / 2 and ax.get_ylabel()
    ax.figure.savefig(io.BytesIO(), format="svg")
    with pytest.raises(ulpine.InputError, match="no table 'absent'"):
        result.to_dict("absent")


def test_an_orbit_is_drawn_to_scale_in_its_units():
    orbit = ulpine.run("dipole-proton", units="si", samples=50)
    ax = orbit.plot(x="x", y="z")
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_aspect()) == ("x (m)", "z (m)", 1)
    assert ax.lines[0].get_ydata()[:50].tolist() == orbit["z"].tolist()
    with pytest.raises(ulpine.InputError, match="no column 'w'"):
        orbit.plot(ax, y="w")


def test_a_floor_is_drawn_against_what_varies():
    assert [RESULTS[name]().plot().get_xlabel() for name in ("floor", "steps")] == ["order", "step"]


def test_the_commands_own_pictures(tmp_path):
    orbit = ulpine.run("dipole-proton", plot="xz", no_titles=True, output=tmp_path / "orbit.svg")
    assert "<svg" in (tmp_path / "orbit.svg").read_text() and orbit(-1).shape == (6,)
    assert "<svg" in ulpine.sweep(OSCILLATOR, {"k": [1, 2, 3]}, until=1, plot=["x", "v"], against="k").report


def test_stages_is_a_keyword_of_any_study():
    options = {"until": 1, "method": "rkg", "step": "0.5"}
    errors = [abs(ulpine.run(OSCILLATOR, stages=stages, **options).state["x"] - numpy.sin(1)) for stages in (2, 6)]
    assert errors[0] > 1e-6 and errors[1] < 1e-14


@pytest.mark.parametrize(
    "keyword, key, value",
    [
        ("compensation", "compensated", True),
        ("subnormals", "subnormals", False),
        ("state_precision", "state_precision", "float"),
    ],
)
def test_the_choices_that_floor_varies_are_keywords_of_run(keyword, key, value):
    def end(**more):
        job = {"initial": {"y": 1}, "until": 12, "method": "euler", "step": "1/64", "precision": "half"}
        return ulpine.run("y' = -y", **job, **more).state["y"]

    assert end(**{keyword: value}) == end(set={f"run.{key}": value}) != end()
    with pytest.raises(ulpine.InputError, match=flag_of(keyword)):
        end(**{keyword: "maybe"})


def test_work_on_arrays_gets_the_checks_of_every_study(tmp_path):
    with pytest.warns(ulpine.UlpineWarning, match="--until"):
        ulpine.ensemble("dipole-proton", [[3e7, 0, 0]], units="si", until=30)
    path = tmp_path / "decay.json"
    path.write_text('[equations]\ny = "-y"\n[initial]\ny = 1\n')
    with pytest.raises(ulpine.InputError, match="would replace the scenario"):
        ulpine.validate(path, TIMES, numpy.exp(-TIMES), output=path)


def test_a_users_name_keeps_its_column():
    table = ulpine.ensemble("steps' = 1", [[5]], until=1).to_dict()
    assert table["steps"] == 6 and "steps_" in table


def python(code):
    return subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, text=True, timeout=60)


def test_the_package_needs_only_numpy():
    done = python(
        "import sys; sys.modules.update(dict.fromkeys(['pandas', 'matplotlib', 'sympy', 'mpmath', 'scipy']))\n"
        "import ulpine; print(*ulpine.ensemble('lorenz', [[1, 1, 1]]).to_dict())"
    )
    assert done.stdout == "member outcome steps t x y z\n", done.stderr


@pytest.mark.parametrize(
    "work",
    [
        "ulpine.run('pendulum', until='1e12')",
        "ulpine.reference('pendulum', 20, until='1e12')",
        "ulpine.ensemble('pendulum', [[1, 0]] * 20, until='1e12')",
        "ulpine.Integrator('pendulum', until='1e12').step(10**15)",
        "[ulpine.run('pendulum', until=1).y for _ in range(10**9)]",
    ],
)
def test_daemon_threads_in_a_study_let_the_interpreter_exit(work):
    done = python(
        "import atexit, threading, time\n"
        "atexit.register(lambda: print(ulpine.run('lorenz', until=1).outcome))\n"
        "import ulpine\n"
        f"for _ in range(2): threading.Thread(target=lambda: {work}, daemon=True).start()\n"
        "time.sleep(0.1)\n"
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "finished\n", "")


@pytest.mark.parametrize("name", ["pi", "e", "degree", "ln2", "ln10", "phi"])
def test_mpmaths_constants_are_exact(name):
    with mpmath.workprec(53):
        found = ulpine.reference("y' = 1", 50, initial={"y": 0}, until=getattr(mpmath, name)).as_mpmath()
    with mpmath.workdps(70):
        assert abs(found.state["y"] / getattr(mpmath, name) - 1) < 1e-49


def test_a_constant_with_no_exact_form_is_refused():
    with pytest.raises(ulpine.InputError, match="no exact form"):
        ulpine.run("y' = 1", initial={"y": mpmath.euler}, until=1)


def test_complex_values_are_exact():
    end = ulpine.run("z' = w*z", initial={"z": 1 - 0.5j}, parameters={"w": mpmath.mpc(0, -1)}, until=1).state
    assert complex(end["z.re"], end["z.im"]) == pytest.approx((1 - 0.5j) * numpy.exp(-1j), abs=3e-16)


def test_a_sympy_t_that_is_not_the_time_is_kept_apart():
    s, t = sympy.symbols("s t")
    y, clock = sympy.Function("y")(s), sympy.Function("t")(s)
    equation = sympy.Eq(y.diff(s), t * s)
    for name in (t, "t"):
        found = ulpine.run(equation, initial={y: 0, s: 1}, parameters={name: 4}, until=5, event=s - t)
        assert found.state["y"] == 48 and found.t_events[0].tolist() == [4]
    assert ulpine.run({"equations": {y: t * s}, "parameters": {t: 4}, "initial": {y: t}}, until=1).state["y"] == 6
    with pytest.raises(ulpine.InputError, match="unknown name 't_'"):
        ulpine.run(equation, initial={y: 0}, until=1)
    both = ulpine.run([sympy.Eq(clock.diff(s), 2), sympy.Eq(y.diff(s), clock)], initial={clock: 1, y: 0}, until=1)
    assert both.state == {"t_": 3, "y": 2}


def test_the_example_notebook_runs_in_a_kernel(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(Path(ulpine.__file__).resolve().parents[1]))
    notebook = nbformat.read(Path(__file__).parents[2] / "docs/examples/tour.ipynb", as_version=4)
    nbformat.validate(notebook)
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("image/png" in data for data in shown) >= 3
    for part in ("<iframe", "<table"):
        assert any(part in data.get("text/html", "") for data in shown)
    assert [output["text"] for output in outputs if output.get("name") == "stderr"] == []
