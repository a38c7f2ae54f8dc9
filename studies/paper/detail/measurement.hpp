#pragma once

#include <array>
#include <string>
#include <vector>

#include "lib/run/result.hpp"
#include "lib/scenario/scenario.hpp"
#include "studies/paper/detail/printed.hpp"

namespace ulpine::paper {

// A run, and what to keep of it. Times are normalised.
struct RunRequest {
    Scenario scenario;
    double gyroperiod = 0;
    double orbit_window = 0;
    double moment_window = 0;
    // If set, the tail's errors are taken on a grid of this step and not at the ends of steps, as the paper
    // does for RK45.
    double tail_step = 0;
    long step_limit = 0;  // if set, a run that needs more has stalled

    // Text that fixes the result.
    std::string key() const;
};

inline constexpr double large_error = 0.1;  // of energy: the paper's sign of failure
inline constexpr double blow_up_error = 10;

// They are not numbers without a value, or once a value is not one, so that no test on them passes.
struct Statistics {
    double least = no_value;
    double most = no_value;
    double sum = 0;
    long count = 0;

    void add(double value);
    double mean() const { return sum / static_cast<double>(count); }
};

// Over the last 1% of a run.
struct TailError {
    double mean = no_value;
    double max = no_value;
};

// The points fall on the same whole-numbered times in every run of a case, twenty to a decade.
struct HistoryPoint {
    double t;
    double energy_error;
    double largest_energy_error;  // so far
    double largest_moment_variation;
    double largest_position_error;  // in the uniform field, from the closed form
    std::array<Mpfr, 3> position;   // with all the run's bits
};

struct Measurement {
    std::string failure{};  // empty if the run reached its end
    long steps = 0;
    long highest_order = 0;
    double seconds = no_value;  // of CPU
    TailError energy{};
    TailError moment{};
    std::vector<HistoryPoint> history{};
    std::vector<std::array<double, 3>> orbit{};
    std::vector<std::array<double, 2>> moment_trace{};  // time and variation
    double resolution = 0;                              // of a reference: the error of its positions
    std::string saved{};                                // of a long run: the state from which it can go on

    double at_end(double HistoryPoint::*value) const {
        return history.empty() ? no_value : history.back().*value;
    }
    // A run that could not go on counts in both.
    bool has_large_error() const { return !(energy.max < large_error); }
    bool has_blown_up() const { return !(energy.max < blow_up_error); }
};

struct MeasuredPeriod {
    double seconds = no_value;
    double uncertainty = no_value;
};

// A cell of Tables A.4 and A.5. What was not measured is not a number.
struct PeriodCell {
    MeasuredPeriod bounce{};
    MeasuredPeriod drift{};
    double walt_bounce = no_value;
    double walt_drift = no_value;
    double gyroradius_over_shell = no_value;
    bool attempted = false;
    bool is_precise = false;  // measured well within 1%
    bool escapes = false;
};

// A run that cannot go on is a Measurement too.
Measurement measure_run(const RunRequest& request, const Monitor& monitor);

// Takes a long run on from `so_far` to the time `to`, a whole number. It keeps only the history; the energy's
// maximum is that of the whole run.
Measurement continue_run(const RunRequest& request, Measurement so_far, double to, const Monitor& monitor);

// The true positions at the history's times, to that many digits of the orbit's size.
Measurement trace_reference(const RunRequest& request, int digits, const Monitor& monitor);

// CPU seconds of the bare integration, with no errors tracked: the least of three runs.
double time_run(const Scenario& scenario, const Monitor& monitor);

// In the units of length.
double distance_between(const HistoryPoint& a, const HistoryPoint& b);
double distance_at_end(const Measurement& a, const Measurement& b);

// The power of time with which the largest energy error grows, fitted over the last three decades.
double growth_exponent(const Measurement& run);

}  // namespace ulpine::paper
