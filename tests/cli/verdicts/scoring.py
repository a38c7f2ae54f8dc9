"""Asks for the verdicts on a case, and says which are wrong."""

import json
import subprocess
from collections import Counter
from dataclasses import dataclass

from verdicts.cases import TOLD, Case


@dataclass
class Verdict:
    seed: int
    mode: str  # alone, told or three
    certainty: str  # shown, likely or undecided
    is_right: bool
    has_false_cause: bool
    words: str
    is_unnamed: bool = False  # `equations`, of a file whose fault has a name among the causes


def is_right_cause(fault, found):
    if found["cause"] != fault.kind:
        return False
    if fault.kind == "parameter":
        return found["name"] == fault.name and abs(float(found["value"]) / fault.value - 1) < 1e-3
    return fault.kind != "jump" or abs(float(found["t"]) / fault.value - 1) < 1e-3


def verdicts_on(ulpine, program, folder, seed):
    case = Case(program, seed)
    scenario = folder / f"{seed}.toml"
    scenario.write_text(case.problem.toml())
    files = [folder / f"{seed}-{i}.csv" for i in range(3)]
    for file, table in zip(files, case.tables, strict=True):
        file.write_text(case.text(table))
    sizes = ["--tolerances" if case.is_scipy else "--steps", ",".join(map(str, case.sizes))]
    modes = {"alone": files[2:], "three": [*files, *sizes]}
    if not case.is_scipy and case.method in TOLD:
        modes["told"] = [files[2], "--method", TOLD[case.method], "--step", case.sizes[2]]
    for mode, flags in modes.items():
        command = [ulpine, "validate", scenario, *map(str, flags), "--json", "--threads", "1"]
        done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=600)
        assert done.returncode == 0, f"seed {seed}, {mode}: {done.stderr}"
        answer = json.loads(done.stdout)
        causes = [one for one in answer["diagnosis"] if one["cause"] != "single-precision" or case.kind != "float"]
        is_right = answer["limit"] in case.limits
        if case.fault.kind and answer["limit"] == "input":
            is_right = is_right and len(causes) == 1 and is_right_cause(case.fault, causes[0])
        is_unnamed = not is_right and bool(case.fault.kind) and answer["limit"] == "equations"
        sources = ", ".join(f"{name} {size:.1e}" for name, size in case.sources.items())
        words = (
            f"{case.problem.name}, {case.method} at {case.sizes[2]} in {case.kind} as {case.form}, "
            f"{len(case.tables[2])} rows, {case.fault.kind or 'no fault'} ({sources}): "
            f"{answer['limit']} {[one['cause'] for one in causes]}"
        )
        certainty = "undecided" if answer["limit"] == "undecided" else answer["certainty"]
        yield Verdict(seed, mode, certainty, is_right, bool(causes) and not case.fault.kind, words, is_unnamed)


def summary(verdicts):
    lines = [
        f"{'':8}{'files':>7}{'shown':>8}{'wrong':>7}{'likely':>8}{'wrong':>7}{'undecided':>11}{'false causes':>14}"
        f"{'shown wrong, as unnamed':>25}"
    ]
    for mode in ("alone", "told", "three"):
        own = [one for one in verdicts if one.mode == mode]
        counts = Counter(one.certainty for one in own)
        wrong = Counter(one.certainty for one in own if not one.is_right)
        lines.append(
            f"{mode:8}{len(own):7}{counts['shown']:8}{wrong['shown']:7}{counts['likely']:8}{wrong['likely']:7}"
            f"{counts['undecided']:11}{sum(one.has_false_cause for one in own):14}"
            f"{sum(one.is_unnamed and one.certainty == 'shown' for one in own):25}"
        )
    return "\n".join(lines)
