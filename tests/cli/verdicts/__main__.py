"""Scores the verdicts of `validate` on seeded files. Run it in tests/cli: python3 -m verdicts FIRST COUNT."""

import argparse
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from verdicts import loops
from verdicts.scoring import summary, verdicts_on


def listed_verdicts(*arguments):
    return list(verdicts_on(*arguments))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the files")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    given = parser.parse_args()
    ulpine = os.environ.get("ULPINE", Path(__file__).resolve().parents[3] / "build/bin/ulpine")
    verdicts = []
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(given.jobs) as pool:
        folder = given.keep or Path(scratch)
        work = partial(listed_verdicts, ulpine, loops.build(folder), folder)
        for some in pool.map(work, range(given.first, given.first + given.count)):
            verdicts += some
            for one in some:
                if one.has_false_cause or not one.is_right or (one.mode != "alone" and one.certainty != "shown"):
                    print(
                        one.seed, one.mode, one.certainty, "right" if one.is_right else "WRONG", one.words, flush=True
                    )
    print(summary(verdicts))
    sys.exit(any(one.has_false_cause or (one.certainty == "shown" and not one.is_right) for one in verdicts))


main()
