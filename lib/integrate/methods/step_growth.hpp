#pragma once

namespace ulpine::detail::inline of_integrate {

// x^(-1/10) to six digits by Newton's method; pow's last bit would differ between machines.
double inverse_tenth_root(double x);

// SciPy's factor from one step of RK45 to the next, 0.9 / error^(1/5) within 0.2 .. 10, from the error's
// square.
double step_growth(double square);

// The same to six digits from a table, in a quarter of the time.
double quick_step_growth(double square);

}  // namespace ulpine::detail::inline of_integrate
