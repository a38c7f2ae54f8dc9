"""The series of random equations, against mpmath's finite differences in far higher precision.

If P holds the coefficients up to order k, then order k of f(t, P(t)) must be k + 1 times the next one. By
induction that fixes them all, with no recurrence. ULPINE_SEEDS sets the number of systems.
"""

import functools
import os
import random
import re
from fractions import Fraction

import mpmath
import pytest
from mpmath import mp, mpf

ORDER = 7
BITS = 200
NAMES = ["x", "y", "z"]

PLAIN = "sqrt exp log ln log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf sign erfc expm1 log1p"
FUNCTIONS = {name: getattr(mpmath, name) for name in f"{PLAIN} sec csc cot sech csch coth".split()}
FUNCTIONS |= {"arc" + name[1:]: function for name, function in FUNCTIONS.items() if name[0] == "a"}
FUNCTIONS |= {"abs": abs, "log2": lambda a: mpmath.log(a, 2), "cbrt": lambda a: mpmath.sign(a) * mpmath.cbrt(abs(a))}
STEPS = {"floor": mpmath.floor, "ceil": mpmath.ceil, "heaviside": lambda a: (1 + mpmath.sign(a)) / 2}
OF_TWO = {"atan2": mpmath.atan2, "arctan2": mpmath.atan2, "min": min, "max": max, "pow": pow}
OF_TWO |= {"hypot": mpmath.hypot, "mod": lambda a, b: a % b}
OTHERS = {"besselj": mpmath.besselj, "gamma": mpmath.gamma, "factorial": mpmath.factorial}
FORMS = [f"{name}(@)" for name in FUNCTIONS] + [f"{name}(@, @)" for name in OF_TWO]
FORMS += [f"(@)^({power})" for power in ("2", "3", "-2", "1/2", "5/2", "-5/2", "1/3", "0.37", "pi", "@")]
FORMS += ["(@) + (@)", "(@) - (@)", "(@)*(@)", "(@)/(@)", "-(@)", "3/(@)", "(@)**2", "2^(@)", "atan2(2, @)"]
FORMS += [f"{name}(x + 3*z)/7 + @" for name in STEPS] + [
    "besselj(0, @)",
    "besselj(2, @)",
    "gamma(0.7)*factorial(2)*(@)",
]
PER_SYSTEM = 6
SEEDS = int(os.environ.get("ULPINE_SEEDS", 2 * len(FORMS) // PER_SYSTEM))


@functools.cache
def compiled(text):
    return compile(re.sub(r"(?<![\w.])[\d.]+(e-?\d+)?", r"mpf('\g<0>')", text).replace("^", "**"), text, "eval")


def value_of(text, scope):
    return eval(compiled(text), FUNCTIONS | STEPS | OF_TWO | OTHERS | {"mpf": mpf, "pi": mp.pi} | scope)


def is_tame(text, start):
    """Real, moderate and smooth near the start."""

    def moved(shift):
        return value_of(text, {name: x + shift * (i + 1) for i, (name, x) in enumerate(start.items())})

    try:
        low, middle, high = (moved(mpf(shift) / 1000) for shift in (-1, 0, 1))
    except (ZeroDivisionError, ValueError):
        return False
    real = all(isinstance(value, mpf) and 0.01 < abs(value) < 20 for value in (low, middle, high))
    # y/y would put asin on its branch point.
    hidden_one = abs(abs(middle) - 1) < 1e-9 and not text.startswith("sign")
    return real and not hidden_one and abs(low + high - 2 * middle) < 1e-3


def random_expression(generator, start, depth, form=None):
    if depth == 0:
        return generator.choice([*start, f"{generator.choice(list(start))} + {generator.randint(1, 20) / 10}"])
    for _ in range(1000):
        text = re.sub(
            "@",
            lambda _: random_expression(generator, start, generator.randrange(depth)),
            form or generator.choice(FORMS),
        )
        if is_tame(text, start):
            return text
    raise AssertionError(f"no argument fits {form}")


def random_system(seed):
    """Successive seeds go through all the forms, each as the outermost of a term."""
    generator = random.Random(seed)
    start = dict(zip([*NAMES, "t"], (f"{n / 97:.4f}" for n in generator.sample(range(10, 90), 4)), strict=True))
    start["z"] = "-" + start["z"]
    point = {name: mpf(text) for name, text in start.items()}
    forms = (FORMS[(seed * PER_SYSTEM + i) % len(FORMS)] for i in range(PER_SYSTEM))
    terms = [random_expression(generator, point, 3, form) for form in forms]
    return {name: f"({terms[2 * i]}) - ({terms[2 * i + 1]})/3" for i, name in enumerate(NAMES)}, start


def series_of(ulpine, slopes, start, *more):
    equations = [word for name, slope in slopes.items() for word in ("-e", f"{name}' = {slope}")]
    initial = ",".join(f"{name}={text}" for name, text in start.items())
    return ulpine.json("series", *equations, "-i", initial, "--order", ORDER, "--precision", f"mpfr:{BITS}", *more)


def assert_close(found, expected, context):
    # Tame terms lose a few digits an order, and a wrong recurrence loses them all.
    for k, (a, b) in enumerate(zip(found, expected, strict=True)):
        assert abs(a - b) < mpf(2) ** (50 - BITS) * (1 + abs(b)), f"order {k} of {context}"


def assert_solves(series, slopes, start):
    for name, slope in slopes.items():

        def along(s, slope=slope):
            state = {other: mp.polyval(row[::-1], s) for other, row in series.items()}
            return value_of(slope, state | {"t": mpf(start["t"]) + s})

        integral = [c / (k + 1) for k, c in enumerate(mp.taylor(along, 0, ORDER - 1, chop=False))]
        assert_close(series[name], [mpf(start[name]), *integral], f"{name} in {slopes} from {start}")


def by_the_printed_rules(answer, start):
    """The coefficients that a reader would get from the text."""
    rules = {}
    for formula in answer["recurrences"] + [auxiliary["recurrence"] for auxiliary in answer["auxiliaries"]]:
        name, ahead, right = re.fullmatch(r"(\w+)\[k(\+1)?\] = (.*)", formula["text"]).groups()
        right = re.sub(r"sum\(j=(\d)\.\.([^,]+), ", r"total(\1, \2, lambda j: ", right.replace("[k=0]", "int(k == 0)"))
        rules[name] = (bool(ahead), re.sub(r"(\w+)\[([^]]+)\]", r"at('\1', \2)", right))
    formulas = answer["constants"] + [auxiliary["definition"] for auxiliary in answer["auxiliaries"]]
    first = {name: mpf(text) for name, text in start.items()}
    for name, definition in (formula["text"].split(" = ") for formula in formulas):
        first[name] = value_of(definition, first)

    def total(low, high, term):
        return sum(term(j) for j in range(int(low), int(high) + 1))

    @functools.cache
    def at(name, k):
        ahead, right = rules[name]
        return first[name] if k == 0 else value_of(right, first | {"at": at, "total": total, "k": k - ahead})

    return {name: [at(name, k) for k in range(ORDER + 1)] for name in NAMES}


def check_system(ulpine, slopes, start):
    answer = series_of(ulpine, slopes, start)
    with mp.workprec(2 * BITS):
        series = {name: [mpf(text) for text in row] for name, row in answer["coefficients"].items()}
        assert_solves(series, slopes, start)
        for name, row in by_the_printed_rules(answer, start).items():
            assert_close(row, series[name], f"the printed rules for {name} in {slopes}")


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_equations(ulpine, seed):
    check_system(ulpine, *random_system(seed))


def test_a_function_of_a_sign_needs_no_slope(ulpine):
    slopes = {"x": "y*asin(sign(x))", "y": "sqrt(1 + sign(z)) + x", "z": "max(x, y)"}
    check_system(ulpine, slopes, {"x": "1", "y": "2", "z": "-1", "t": "0"})


@pytest.mark.parametrize("seed", range(max(4, SEEDS // 10)))
def test_random_equations_with_rational_series(ulpine, seed):
    generator = random.Random(seed)
    keep_zero = [f"{name}(@)" for name in ("sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh")]
    keep_zero += ["exp(@) - 1", "log(1 + @)", "cos(@) - 1", "sqrt(4 + @) - 2", "cbrt(@ - 8) + 2", "(@)*(@)"]
    keep_zero += ["(@)/(3 + @)", "(9/4 + @)^(-3/2) - 8/27", "sech(@) - 1", "atan2(@, 2)"]

    def zero(depth):
        if depth == 0:
            return generator.choice([*NAMES, "t"])
        return re.sub("@", lambda _: zero(depth - 1), generator.choice(keep_zero[:-1] if depth < 2 else keep_zero))

    slopes = {name: f"{generator.randint(1, 9)}/7 + ({zero(2)})" for name in NAMES}
    start = dict.fromkeys([*NAMES, "t"], "0")
    printed = series_of(ulpine, slopes, start, "--exact")["coefficients"]
    assert all(str(Fraction(text)) == text for row in printed.values() for text in row), slopes
    with mp.workprec(2 * BITS):
        assert_solves({name: [mpf(text) for text in row] for name, row in printed.items()}, slopes, start)


def test_the_default_seeds_cover_every_function_of_the_parser(request):
    source = (request.path.parents[2] / "lib/expr/detail/functions.cpp").read_text()
    source = source[: source.index("void add_complex_functions")]
    named = set(re.findall(r'(?:nary\(|all\[)"(\w+)"[,\]]', source))
    operations = (request.path.parents[2] / "precision/operation.hpp").read_text()
    named |= set(re.findall(r"^    (\w+),", operations[operations.index("    sign,") :], flags=re.M))
    named.remove("signum")  # typed as sign
    assert len(named) > 30
    assert named <= {*FUNCTIONS, *STEPS, *OF_TWO, *OTHERS}
    assert len(FORMS) <= SEEDS * PER_SYSTEM
