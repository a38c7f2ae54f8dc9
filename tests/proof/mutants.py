"""Drops each term of the checker's bounds in turn, and expects a test in this folder to fail.

Usage: mutants.py [FOLDER]. It builds a copy of the source there, in which a variable picks the term.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# Each text is in the source once. `term` becomes a bound of zero, and `term|other` the other expression.
TERMS = {
    "detail/fixed_polynomial.cpp": [
        "lost += `Bound(static_cast<double>(inexact), digit_bits * last)`",
        "digit_bits * last) + `below(last)`",
        "lost += `below(place_of(lowest))`",
        "lost += `norm(order + 1)`",
        "`a.below(bottom)`",
        "`b.below(bottom)`",
        "Bound(`1.01|0.0` * static_cast<double>(pairs)",
        "`piled[place - bottom] > 2 * most_products|false`",
    ],
    "detail/model.cpp": [
        "value, `norm(1)` +",
        "+ `remainder`);",
        "arb_add_error_mag(value, `remainder`);",
        "result.remainder += `radius`",
        "{.remainder = `a.remainder`",
        "+ `b.remainder`};",
        "`a.remainder * b.size()`",
        "* `b.size()|b.norm()`",
        "`a.norm() * b.remainder`",
        "result.remainder += `a.remainder`;",
    ],
    "detail/functions.cpp": [
        "`r.size() * r.size() / least_size(range)`",
        "Interval::around(Mpfr(1), `share.to_mpfr()|Mpfr(0)`)",
        "`r.size() * share`",
        "`first_error(Op::exp, u, w)`",
        "+ `residual`) *",
        "(Bound(1.0) + `u.norm(1).expm1()`",
        "`w.size() * u.remainder.expm1()`",
        "`first_error(hyperbolic ? Op::sinh : Op::sin, u, s)`",
        "`difference(s.slope(), product(rate, c)).size()`",
        "Bound both = `sine_error`",
        "`first_error(hyperbolic ? Op::cosh : Op::cos, u, c)`",
        "`sum(c.slope(), hyperbolic ? negated(turn) : turn).size()`",
        "`both * u.norm(1).expm1()`",
        "`(c.norm() + both) * u.remainder.expm1()`",
        "`u.norm(1) * both`",
        "s.remainder += `shift`",
        "both + `shift`",
        "`slope.size() * u.remainder`",
        "result.remainder += `rest`",
    ],
    "detail/formulas.cpp": ["`range.doubtful|false` &&"],
    "detail/growth.cpp": [
        "settled ? `sum[i]` :",
        "+ `rounding|0.0`,",
        "`late[column][m - std::min(j, m)]|0.0`",
        "`remainder * late[column][0]|0.0`",
        "(start[i] + `defect[i]`)",
        "+ `(*from_defect)[i]`",
    ],
    "detail/ellipsoid.cpp": [
        "(`Bound(1.0)` + Bound(1.0) / factor)",
        "`Bound(1.0) / factor`",
        "`static_cast<double>(size_)|1.0`",
        "arb_mul(entry, entry, `factor|to_ball(Interval::of(Mpfr(1)))`",
        "total += `part * d[i]`",
    ],
    "detail/sign_scan.cpp": [
        "`slope.slope().norm()`",
        "combined({}, `function.model|Model{function.model.polynomial}`",
    ],
    "detail/step.cpp": [
        "defect_.push_back(`path.remainder`)",
        "defect_[i] += `defect.size()`",
        "entering_.push_back(`start_[i]`",
        "+ `defect_[i]`);",
        "jacobian.over_step(inputs(`guess|Bounds(size_)`",
        "return `a <= b|true`;",
        "along = inputs(`tube_|Bounds(size_)`",
        "path_[i].remainder = `tube_[i]`",
        "end, `moved.rest|Bounds(size_)`",
    ],
    "detail/bridge.cpp": [
        "start_(proof.box(`1|0`))",
        "Interval::of(proof.centre[i]) + `shifts_[i]|Interval::of(shifts_[i].middle())`",
        "`box_[i].low < inner.low && inner.high < box_[i].high|true`",
        "`proof_->errors.transform(matrix)|void()`",
        "std::ranges::copy(`is_smooth|true` ?",
        "point[i] + `hull(shifts_[i], Interval())|Interval()`",
    ],
    "checker.cpp": [
        "given[i] = `Bound(to_ball(constants.enclose(initial_errors[i], 32)))`",
        "`Bound(end[i].radius(centre[i]))`",
    ],
}
SWITCH = """#include <cstdlib>
#ifndef DROPPED
#define DROPPED(number) [] { static const bool is = std::atoi(std::getenv("DROP")) == number; return is; }()
#endif
"""


def place_of(source, text):
    """Where the term stands, and what replaces it."""
    before, term, other, after = re.fullmatch(r"(.*)`(.*?)(?:\|(.*))?`(.*)", text).groups()
    parts = (r"\s*".join(map(re.escape, part.split())) for part in (before, term, after))
    found = list(re.finditer(r"{}\s*({})\s*{}".format(*parts), source))
    if len(found) != 1:
        sys.exit(f"'{text}' is in the source {len(found)} times")
    return *found[0].span(1), other or "ulpine::detail::proof::Bound()"


def add_switches(copy):
    names = []
    for file, texts in TERMS.items():
        source = (ROOT / "lib/proof" / file).read_text()
        marks = []
        for text in texts:
            names.append(f"{file}: {text}")
            start, end, other = place_of(source, text)
            marks += [(start, f"(DROPPED({len(names)}) ? {other} : ("), (end, "))")]
        for place, mark in sorted(marks, reverse=True):
            source = source[:place] + mark + source[place:]
        (copy / "lib/proof" / file).write_text(SWITCH + source)
    return names


def passes(program, number):
    try:
        done = subprocess.run([program], env={"DROP": str(number)}, capture_output=True, check=False, timeout=120)
    except subprocess.TimeoutExpired:
        return True
    return done.returncode == 0


def main(copy):
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("build", ".git"), dirs_exist_ok=True)
    names = add_switches(copy)
    for command in (["--preset", "release"], ["--build", "build", "--target", "test_proof"]):
        subprocess.run(["cmake", *command], cwd=copy, check=True, stdout=sys.stderr)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        whole, *passed = pool.map(lambda number: passes(copy / "build/bin/test_proof", number), range(len(names) + 1))
    if not whole:
        sys.exit("the tests fail with no term dropped")
    survivors = [name for name, survived in zip(names, passed, strict=True) if survived]
    print(f"a test fails without each of {len(names) - len(survivors)} of {len(names)} terms", *survivors, sep="\n")
    sys.exit(bool(survivors))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else folder))
