"""Measurements with no peer: the share of the multiplier's peak, and the time of references and studies."""

import json
import math
import os
import resource
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from comparisons import ENSEMBLE_SIZE, Programs
from problems import CLASSICS, LORENZ, Problem, problem_named
from sweep_scale import peak_megabytes
from timing import Side

DOUBLE_ORDER = 27
DECAYING_ORDER = 22
MODE_TARGET = 1.3


def products_and_peak(programs: Programs, problem: Problem) -> tuple[float, float]:
    command = [str(programs.binaries / "peak_side"), f"scenario={problem.scenario({})}", f"order={DOUBLE_ORDER}"]
    products, peak = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    return float(products), float(peak)


def steps_per_second(programs: Programs, problem: Problem, members: int) -> float:
    starts = [number for index in range(members) for number in problem.nearby_start(index)]
    with ExitStack() as stack:
        # The two terms after a given order measure the error.
        side = Side(programs.ours(problem, {"order": str(DOUBLE_ORDER - 2)}), stack)
        answers = [side.ask(str(problem.span), starts) for _ in range(5)]
    return max(answer.steps / answer.seconds for answer in answers)


def print_share_of_peak(programs: Programs) -> None:
    """Each rate is the best of several rounds, since the machine's speed varies."""
    peak = 0.0
    rates = {(name, members): 0.0 for name in CLASSICS for members in (1, ENSEMBLE_SIZE)}
    for _ in range(5):
        for name, members in rates:
            products, bare = products_and_peak(programs, CLASSICS[name])
            peak = max(peak, bare)
            rate = products * steps_per_second(programs, CLASSICS[name], members)
            rates[name, members] = max(rates[name, members], rate)
    if peak == 0:
        print("\npeak: this processor has no AVX2")
        return
    print(f"\npeak: the Cauchy products' multiplications, as a share of {peak / 1e9:.1f} multiply-adds a nanosecond")
    for name in CLASSICS:
        alone, together = rates[name, 1] / peak, rates[name, ENSEMBLE_SIZE] / peak
        print(f"  {name:<9}{alone:4.0%} alone, {together:4.0%} in an ensemble", flush=True)


def print_cost_of_modes(programs: Programs, wanted: set[str]) -> None:
    """All take turns, and each keeps its quickest."""
    print(
        f"\nmodes: the time of a step of PS in double over that of an adaptive run with no event, target {MODE_TARGET}"
    )
    for name, problem in CLASSICS.items():
        if wanted and name not in wanted:
            continue
        step = {"step": f"10*{problem.rk4_step}"}
        order = DECAYING_ORDER if name == "lorenz" else DOUBLE_ORDER
        solvers = {
            "adaptive": programs.ours(problem, {}),
            "fixed step": programs.ours(problem, step),
            "fixed step, adaptive's order": programs.ours(problem, step | {"order": str(order)}),
            "an event that never comes": programs.ours(problem, {}, event=problem.guard),
            "a section, with its crossings": programs.ours(problem, {}, event=problem.section),
        }
        with ExitStack() as stack:
            sides = [Side(solver, stack) for solver in solvers.values()]
            turns = [[side.ask(str(problem.span), problem.nearby_start(0)) for side in sides] for _ in range(15)]
        adaptive, *costs = (min(it.seconds / it.steps for it in answers) for answers in zip(*turns, strict=True))
        for mode, cost in zip(list(solvers)[1:], costs, strict=True):
            verdict = "met" if cost <= MODE_TARGET * adaptive else "MISSED"
            print(f"  {name:<9}{mode:<31}{cost * 1e6:6.3f} us {cost / adaptive:5.2f}: {verdict}", flush=True)


def print_growth_with_bits(programs: Programs) -> None:
    """The widths take turns on the same span, and each keeps its quickest."""
    print("\ngrowth: the time of a step of Lorenz in tuned MPFR")
    widths = (256, 1024, 3400, 10000)
    with ExitStack() as stack:
        sides = [Side(programs.ours(LORENZ, {"precision": f"mpfr:{bits}"}), stack) for bits in widths]
        turns = [[side.ask("0.4", LORENZ.nearby_start(0)) for side in sides] for _ in range(3)]
    costs = [min(it.seconds / it.steps for it in answers) for answers in zip(*turns, strict=True)]
    for bits, cost in zip(widths, costs, strict=True):
        print(f"  {bits:6} bits {cost * 1e6:9.0f} us")
    power = math.log(costs[-1] / costs[1]) / math.log(widths[-1] / widths[1])
    print(f"  from 1024 bits on, bits^{power:.2f}, target 2.8: {'met' if power <= 2.8 else 'MISSED'}", flush=True)


def print_cost_of_half(programs: Programs) -> None:
    """The two take turns on the same fixed steps, and each keeps its quickest."""
    print("\nhalf: the time of a step in half precision over that in plain double")
    pairs = [(name, method) for method in ("ps", "rk4", "rkg") for name in ("harris", "lorenz", "kepler")]
    for name, method in [*pairs, ("kepler", "leapfrog"), ("harris", "boris")]:
        problem = CLASSICS[name]
        settings = {"method": method, "arithmetic": "plain", "step": "1/64"} | (
            {"order": "4"} if method == "ps" else {}
        )
        form = "built-in" if problem.built_in else "typed"
        with ExitStack() as stack:
            sides = [
                Side(programs.ours(problem, settings | {"precision": it}, form), stack) for it in ("half", "double")
            ]
            turns = [[side.ask("20", problem.nearby_start(0)) for side in sides] for _ in range(15)]
        half, double = (min(turn[side].seconds / turn[side].steps for turn in turns) for side in (0, 1))
        verdict = "met" if half <= 10 * double else "MISSED"
        print(f"  {name:<8}{method:<9}{half * 1e6:6.2f} us {half / double:5.1f}, target 10: {verdict}", flush=True)


def proof_seconds(programs: Programs, arguments: list[str], mode: str) -> float:
    command = [str(programs.binaries / "ulpine"), "reference", *arguments, "--threads", "1", "--proof", mode, "--json"]
    answer = json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
    if answer["proved"] != (mode != "off"):
        raise RuntimeError(f"--proof {mode} gave proved = {answer['proved']} for {arguments}")
    return float(answer["seconds"])


def print_cost_of_proofs(programs: Programs) -> None:
    """The two take turns, and each keeps its quickest."""
    print("\nproof: the time of a proved reference over that of a checked one, on one thread")
    for digits, target, spans in ((30, 4.0, (100, 30000, 300)), (300, 2.5, (5, 2000, 6))):
        for name, span in zip(("lorenz", "dipole-proton", "kepler"), spans, strict=True):
            arguments = [name, "--until", str(span), "--digits", str(digits)]
            turns = [[proof_seconds(programs, arguments, mode) for mode in ("auto", "off")] for _ in range(7)]
            proved, checked = (min(turn[mode] for turn in turns) for mode in (0, 1))
            verdict = "met" if proved <= target * checked else "MISSED"
            print(f"  {name:<14}{digits:4} digits {proved:6.2f} s {proved / checked:5.1f}, target {target}: {verdict}")


def print_growth_of_proofs(programs: Programs) -> None:
    print("\nproof-growth: 30 proved digits, on one thread")
    with tempfile.TemporaryDirectory() as folder:
        jobs = {f"{count} gyrations": ["dipole-proton", "--until", f"{count}*2*pi*5^3"] for count in (100, 1000, 10000)}
        for count in (10, 30, 100):
            path = Path(folder, f"ring{count}.toml")
            path.write_text(problem_named(path.stem).scenario({}, built_in=False))
            jobs[f"{count} equations"] = [str(path), "--until", "2"]
        for name, job in jobs.items():
            flags = ["--proof", "required", "--threads", "1", "--quiet"]
            began = time.perf_counter()
            megabytes = peak_megabytes([str(programs.binaries / "ulpine"), "reference", *job, *flags])
            print(f"  {name:<16}{time.perf_counter() - began:7.2f} s {megabytes:5.0f} MB", flush=True)


def demo_seconds(program: str) -> float:
    study = ["floor", "dipole-proton", "--precisions", "double,long-double,float128,mpfr:256", "--output", "floor.svg"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([Path(program).resolve(), *study], check=True, capture_output=True, cwd=folder)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def print_cost_of_demo(programs: Programs) -> None:
    """Beside the build that ULPINE_BEFORE names, if any. The two take turns, and each keeps its quickest."""
    builds = [str(programs.binaries / "ulpine"), *filter(None, [os.environ.get("ULPINE_BEFORE")])]
    turns = [[demo_seconds(build) for build in builds] for _ in range(3)]
    ours, *others = (min(times) for times in zip(*turns, strict=True))
    print(f"\ndemo: the study of `make demo` takes {ours:.2f} s of processor time", flush=True)
    for other in others:
        verdict = "met" if 4 * ours <= other else "MISSED"
        print(f"  ULPINE_BEFORE takes {other:.2f} s: ratio {other / ours:.1f}, target 4 for release 0.1: {verdict}")


def time_reference(programs: Programs, has_heyoka: bool) -> None:
    """On one thread, like heyoka's run."""
    command = [str(programs.binaries / "ulpine"), "reference", "lorenz", "--digits", "60", "--until", "500"]
    began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = subprocess.run(
        [*command, "--threads", "1", "--proof", "off", "--json"], check=True, capture_output=True, text=True
    )
    seconds = time.perf_counter() - began
    busy = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    print(f"\nreference: 60 checked digits of Lorenz at t = 500 take {seconds:.1f} s ({busy:.1f} s of processor time)")
    print(f"  x = {json.loads(done.stdout)['state']['x']}")
    if not has_heyoka:
        return
    span = 5
    with ExitStack() as stack:
        side = Side(programs.heyoka("lorenz", "mpfr:880", "compact=1")[0], stack)
        theirs = side.ask(str(span), [str(value) for value in LORENZ.start]).seconds * 500 / span
    print(f"  one run of heyoka at 880 bits takes {theirs:.0f} s, judged by its first {span} time units")
    print(f"  ratio {theirs / seconds:.1f}, target 2: {'met' if theirs >= 2 * seconds else 'MISSED'}", flush=True)
