"""Two runs that agree must not share a branch point, a pulse or a cancellation that both have missed."""

import pytest
from exact import mp, mpf, relative_error, typed


@pytest.mark.parametrize(
    "system, until, value",
    [
        (typed("y' = asin(sin(1.6*sin(t)))", y=0), 3, mpf("3.16909516264288727342856274833")),
        (typed("y' = (1+(t-50)^2)^-200.5", y=1), 120, mpf("1.125409770267378")),
        (typed("x' = 0", "y' = 1+((1-cos(x))/x^2)^2", x="1e-18", y=0), 1, mpf("1.25")),
        (typed("x' = -x", "y' = 1+((1-cos(x))/x^2)^2", x="1e-20", y=0), 1, mpf("1.25")),
        (typed("y' = sign(erf(t)-1)", t=12, y=0), 13, -1),
        (typed("y' = sign(max(0,t-1))", y=0), 3, 2),
        (typed("y' = cbrt(t-2)", y=0), 3, (1 - 2 * mp.cbrt(2)) * 3 / 4),
        (typed("y' = sqrt(1-y^2)", y=0), 4, 1),
    ],
)
def test_the_digits_are_right(ulpine, system, until, value):
    answer = ulpine.json("reference", *system, "--until", until, "--digits", 15)
    assert relative_error(answer["state"]["y"], value) < 1e-14


def test_there_are_no_digits_where_the_solution_is_not_unique(ulpine):
    message = ulpine("reference", *typed("y' = 3*cbrt(y)^2", y=-1), "--until", 2, status=3).stderr
    assert "not unique" in message and "near t = 1" in message
