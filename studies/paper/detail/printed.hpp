#pragma once

// The paper's tables. Errors are the mean and the largest over the last 1% of a run.

#include <limits>
#include <span>
#include <string_view>

namespace ulpine::paper {

inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

// Table A.1. Blocks 1 to 3 vary the method; 4 to 6 pair RK4 with PS at longer steps.
struct PrintedSheetRun {
    int block;
    std::string_view sheet;
    std::string_view method;  // a star means long double
    int steps_per_gyroperiod;
    double energy_mean;
    double energy_max;
    double seconds;
};

// Tables A.2 and A.3.
struct PrintedDipoleRun {
    std::string_view name;
    std::string_view method;
    double energy_mean = no_value;
    double energy_max = no_value;
    double moment_mean = no_value;
    double moment_max = no_value;
    double seconds = no_value;
    bool marked_failed = false;
};

// Tables A.4 and A.5, in seconds.
struct PrintedPeriods {
    std::string_view species;
    int shell;
    int log_energy;  // of eV
    double walt_bounce;
    double walt_drift;
    double bounce = no_value;
    double drift = no_value;
    double gyroperiods = 1e5;  // the length of the run
};

std::span<const PrintedSheetRun> printed_sheet_runs();
std::span<const PrintedDipoleRun> printed_dipole_runs();
std::span<const PrintedPeriods> printed_periods();

}  // namespace ulpine::paper
