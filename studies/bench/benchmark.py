"""Times ulpine beside heyoka, Boost.Odeint and SciPy, on one core and at equal accuracy."""

import argparse
import os
import statistics
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

from comparisons import WORK, Comparison, Programs, comparisons
from problems import problem_named
from standalone import (
    print_cost_of_demo,
    print_cost_of_half,
    print_cost_of_modes,
    print_cost_of_proofs,
    print_growth_of_proofs,
    print_growth_with_bits,
    print_share_of_peak,
    time_reference,
)
from timing import Record, time_in_turns

HERE = Path(__file__).resolve().parent
SCRIPTS = {"validate": "validate_scale.py", "sweep": "sweep_scale.py", "igrf": "igrf.py"}
SIDES = ["ulpine", "odeint", "functor", "peak"]
ALL_WORK = [
    *WORK,
    "growth",
    "modes",
    "half",
    "stiff",
    "peak",
    "reference",
    "proof",
    "proof-growth",
    "demo",
    "arrays",
    *SCRIPTS,
]
PROBLEMS = sorted({name for _, names in WORK.values() for name in names})
ROW = "{:<16}{:<9}{:<12}{:>8}{:>7}  {:<8}{:>10}{:>10}{:>8}{:>8}{:>11}{:>11}{:>9}  {}"
HEADINGS = "work,problem,form,ratio,target,verdict,us/step,peer's,steps,peer's,error,peer's,compile,peer's settings"
HOW_TO_GET = "micromamba create -p PREFIX -c conda-forge heyoka.py scipy, then set ULPINE_PEERS=PREFIX"


def peer_for(ours: Record, peers: list[Record], matched: bool) -> Record:
    if matched:
        return next((peer for peer in peers if peer.error >= ours.error), peers[-1])
    return min(peers, key=ours.times_faster_than)


def print_row(work: str, name: str, pairing: Comparison, ours: Record, peer: Record) -> None:
    ratio = ours.times_faster_than(peer)
    target = pairing.targets.get(ours.label)
    verdict = "" if target is None else "met" if ratio >= target else "MISSED"
    both = (ours, peer)
    costs = (statistics.median(1e6 * s / n for s, n in zip(it.seconds, it.steps, strict=True)) for it in both)
    cells = [work, name, ours.label, f"{ratio:.2f}", target or "", "ERROR" if ours.error > 2 * peer.error else verdict]
    cells += [f"{cost:.3f}" if cost < 100 else f"{cost:.0f}" for cost in costs]
    cells += [statistics.median_low(it.steps) for it in both]
    cells += [f"{it.error:.1e}" for it in both]
    print(ROW.format(*cells, f"{peer.setup_seconds:.2f} s", f"{pairing.peer} {peer.label}"), flush=True)


def compare(programs: Programs, work: str, name: str, pairing: Comparison, quick: bool) -> None:
    peers = pairing.peers[:1] if quick and not pairing.matched else pairing.peers
    precision = {106: "double-double", 113: "float128"}.get(pairing.reference_bits, f"mpfr:{pairing.reference_bits}")
    reference_solver = programs.ours(problem_named(name), {"precision": precision})
    records = time_in_turns([*peers, *pairing.ours, *pairing.loosened], reference_solver, pairing.workload)
    theirs, ours = records[: len(peers)], records[len(peers) :]
    shown, loosened = ours[: len(pairing.ours)], ours[len(pairing.ours) :]
    shown += list(takewhile(lambda it: it.error <= peer_for(it, theirs, pairing.matched).error, loosened))[-1:]
    for record in shown:
        print_row(work, name, pairing, record, peer_for(record, theirs, pairing.matched))


def installed_peers(python: Path) -> set[str]:
    found = {"Odeint"}
    for peer in ("heyoka", "SciPy"):
        probe = [str(python), "-c", f"import {peer.lower()} as peer; print(peer.__version__)"]
        answer = subprocess.run(probe, capture_output=True, text=True, check=False) if python.exists() else None
        if answer and answer.returncode == 0:
            found.add(peer)
            print(f"{peer} {answer.stdout.strip()}")
        else:
            print(f"{peer} is missing, so its rows are skipped. To get it: {HOW_TO_GET}")
    return found


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="studies/bench/run", description=__doc__)
    parser.add_argument("pick", nargs="*", help=f"work ({', '.join(ALL_WORK)}) and problems ({', '.join(PROBLEMS)})")
    parser.add_argument("--build", type=Path, default=HERE.parents[1] / "build", help="the CMake build folder")
    parser.add_argument("--no-build", action="store_true", help="take the programs in sides/ as they are")
    parser.add_argument("--quick", action="store_true", help="try only one of heyoka's settings")
    arguments = parser.parse_args()
    for word in arguments.pick:
        if word not in ALL_WORK + PROBLEMS:
            parser.error(f"'{word}' is none of {', '.join(ALL_WORK + PROBLEMS)}")
    return arguments


def time_arrays(build: Path) -> None:
    print(flush=True)
    made = subprocess.run(["cmake", "--build", build, "--target", "ulpine_python"], check=False, capture_output=True)
    if made.returncode != 0:
        print("arrays: skipped, since the Python package is not built here. `make test` installs what it needs.")
        return
    cache = (build / "CMakeCache.txt").read_text()
    python = cache.partition("ULPINE_TEST_PYTHON:FILEPATH=")[2].partition("\n")[0] or sys.executable
    with_package = os.environ | {"PYTHONPATH": str(build / "python")}
    subprocess.run([python, HERE / "ensemble_cost.py"], check=True, env=with_package)


def main() -> None:
    arguments = read_arguments()
    if not arguments.no_build:
        build = ["cmake", "--build", arguments.build, "--target", *(f"{side}_side" for side in SIDES)]
        subprocess.run(build, check=True, stdout=sys.stderr)
    prefix = os.environ.get("ULPINE_PEERS")
    programs = Programs(arguments.build / "bin", Path(prefix, "bin", "python") if prefix else Path(sys.executable))
    peers = installed_peers(programs.peer_python)
    picked = [work for work in ALL_WORK if work in arguments.pick] or ALL_WORK
    print("\nThe ratio is the peer's time over ours for the same span. ERROR: ours errs over twice as much.\n")
    print(ROW.format(*HEADINGS.split(",")), flush=True)
    for work in picked:
        if work == "reference":
            time_reference(programs, "heyoka" in peers)
        elif work == "proof":
            print_cost_of_proofs(programs)
        elif work == "proof-growth":
            print_growth_of_proofs(programs)
        elif work == "demo":
            print_cost_of_demo(programs)
        elif work == "stiff":
            if "SciPy" in peers:
                subprocess.run([programs.peer_python, HERE / "stiff.py", programs.binaries / "ulpine"], check=True)
        elif work == "modes":
            print_cost_of_modes(programs, set(arguments.pick) & set(PROBLEMS))
        elif work == "growth":
            print_growth_with_bits(programs)
        elif work == "half":
            print_cost_of_half(programs)
        elif work == "peak":
            print_share_of_peak(programs)
        elif work == "arrays":
            time_arrays(arguments.build)
        elif work in SCRIPTS:
            print(flush=True)
            subprocess.run([sys.executable, HERE / SCRIPTS[work], programs.binaries / "ulpine"], check=True)
        else:
            for name, pairing in comparisons(programs, work, set(arguments.pick) & set(PROBLEMS)):
                if pairing.peer in peers:
                    compare(programs, work, name, pairing, arguments.quick)


if __name__ == "__main__":
    main()
