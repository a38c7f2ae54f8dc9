#pragma once

// Numbers as cells, and runs as curves.

#include "lib/report/plot.hpp"
#include "studies/paper/detail/cases.hpp"
#include "studies/paper/detail/measurement.hpp"

namespace ulpine::paper {

// "3.36e-5", or a dash for what is not a number.
std::string scientific(double value, int digits = 3);
std::string cpu_time(double seconds);
// Underscores become spaces.
std::string in_words(std::string_view name);

// A method has the same colour in every figure.
int color_of(const Solver& method);

// Empty logarithmic axes, by default for the curves of error_curve().
LinePlot log_plot(const std::string& title, const std::string& y = "largest energy error so far",
                  const std::string& x = "gyroperiods");
Curve error_curve(const Case& problem, const Solver& method, const Measurement& run,
                  double HistoryPoint::*error = &HistoryPoint::largest_energy_error);
// Of the run's last orbits, in x and y.
Curve orbit_curve(const Solver& method, const Measurement& run);
LinePlot orbit_plot(const std::string& title, const std::string& unit);

}  // namespace ulpine::paper
