"""Builds and drives loops.cpp."""

import subprocess
from pathlib import Path

import numpy as np

from verdicts.problems import PROBLEMS


def function_of_problems(head, parts_of):
    text = f"template <class T>\nVector<T> {head} {{\n"
    for index, problem in enumerate(PROBLEMS):
        names = [f"{name} = p[{i}]" for i, name in enumerate(problem.parameters)]
        names += [f"{name} = state[{i}]" for i, name in enumerate(problem.equations)]
        text += (
            f"if (problem == {index}) {{ const T {', '.join(names)}; return {{{', '.join(parts_of(problem))}}}; }}\n"
        )
    return text + "return {};\n}\n"


def build(folder):
    arguments = "int problem, const Vector<T>& p, {}const Vector<T>& state"
    (folder / "problems.inc").write_text(
        function_of_problems(f"slopes({arguments.format('T t, ')})", lambda problem: problem.equations.values())
        + function_of_problems(f"field({arguments.format('')})", lambda problem: problem.magnetic)
    )
    source = Path(__file__).with_name("loops.cpp")
    flags = ["-std=c++20", "-O1", "-ffp-contract=off", "-w", f"-I{folder}"]
    subprocess.run(["c++", *flags, source, "-o", folder / "loops"], check=True)
    return folder / "loops"


def run(
    program,
    problem,
    method,
    *,
    step,
    parameters=None,
    start=None,
    kind="wide",
    inputs="wide",
    shape=(0, 0),
    jump=(0, 0),
    times=(),
):
    """Rows of the summed time and the state, in long double. `shape` is the steps to a row, and the rows."""
    words = [PROBLEMS.index(problem), method, kind, inputs, step, *shape, *jump]
    for values in (parameters or list(problem.parameters.values()), start or problem.start, times):
        words += [len(values), *values]
    done = subprocess.run([program], input=" ".join(map(str, words)), capture_output=True, text=True, check=True)
    return np.array([line.split() for line in done.stdout.strip().splitlines()], dtype=np.longdouble)
