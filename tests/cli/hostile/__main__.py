"""Runs many hostile problems, and exits with status 1 if an answer is wrong."""

import argparse
import os
import sys
from collections import Counter
from functools import partial
from multiprocessing import Pool
from pathlib import Path

from .judge import KILL_SECONDS, OUTCOMES, Verdict, trial
from .problems import KINDS, SOLVABLE, UNSOLVABLE, kind_of


def run_seed(options: argparse.Namespace, seed: int) -> Verdict:
    flags = ["--proof", options.proof] if options.proof else []
    return trial(options.program, options.kind or kind_of(seed), seed, flags, options.timeout)


def print_table(title: str, kinds: list[str], verdicts: list[Verdict]) -> None:
    groups = {kind: [verdict for verdict in verdicts if verdict.kind == kind] for kind in kinds}
    everything = [verdict for group in groups.values() for verdict in group]
    if not everything:
        return
    print(f"\n{title:32}" + "".join(f"{heading:>9}" for heading in ["problems", *OUTCOMES, "mean ms"]))
    for name, group in {**groups, "all": everything}.items():
        if group:
            counts = Counter(verdict.outcome for verdict in group)
            mean = round(1000 * sum(verdict.seconds for verdict in group) / len(group))
            print(f"{name:32}" + "".join(f"{cell:9}" for cell in [len(group), *(counts[o] for o in OUTCOMES), mean]))
    print(f"{'':41}" + "".join(f"{counts[outcome] / len(everything):9.2%}" for outcome in OUTCOMES))


def main() -> int:
    built = Path(__file__).resolve().parents[3] / "build/bin/ulpine"
    parser = argparse.ArgumentParser(prog="python3 -m hostile", description=__doc__)
    parser.add_argument("count", type=int, help="the number of problems")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first seed (default 0)")
    parser.add_argument("--kind", choices=KINDS, metavar="K", help="only this kind")
    parser.add_argument("--jobs", type=int, default=2, help="problems at a time (default 2)")
    parser.add_argument("--proof", choices=["auto", "required", "off"], help="passed to the program")
    parser.add_argument("--timeout", type=float, default=KILL_SECONDS, help="seconds before a run is killed")
    parser.add_argument("--program", default=os.environ.get("ULPINE", str(built)), help="default: $ULPINE")
    options = parser.parse_args()

    verdicts = []
    with Pool(options.jobs) as pool:
        for verdict in pool.imap_unordered(
            partial(run_seed, options), range(options.first, options.first + options.count)
        ):
            verdicts.append(verdict)
            if verdict.outcome != "proved":
                print(verdict, flush=True)
    print_table("Kind", list(SOLVABLE), verdicts)
    print_table("Must be refused", list(UNSOLVABLE), verdicts)
    return int(any(verdict.outcome == "wrong" for verdict in verdicts))


if __name__ == "__main__":
    sys.exit(main())
