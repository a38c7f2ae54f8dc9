#pragma once

namespace ulpine::detail::inline of_integrate {

// x^(-1/degree) by Newton's method; pow's last bit would differ between machines. RK45's degree of 10 gets
// six digits.
double inverse_root(double x, int degree);

// SciPy's factor from one step to the next, 0.9 / square^(1/degree) within 0.2 .. 10, from the error's
// square.
double step_growth(double square, int degree);

// That of RK45 to six digits from a table, in a quarter of the time.
double quick_step_growth(double square);

}  // namespace ulpine::detail::inline of_integrate
