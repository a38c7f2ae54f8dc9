#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/base/progress.hpp"
#include "lib/scenario/job.hpp"

namespace ulpine {

struct PeriodsOptions {
    // The run ends once it has seen a bounce and this many gyroperiods. Its inverse is about the relative
    // uncertainty of the bounce and drift periods.
    double gyroperiods = 1e4;
    // The run ends here at the latest. If absent, it lasts long enough for a trapped particle to bounce.
    std::optional<Expr> limit{};
    // The radius of the planet; 0 for none.
    double surface = 1;
    // Without this, a `surface` of 1 stands for the field's own planet, and a field may have none.
    bool surface_is_given = false;
};

struct Period {
    std::optional<double> seconds{};
    std::optional<double> uncertainty_seconds{};
    std::optional<double> theory_seconds{};
    std::string note{};  // why there is no value, or what to know about it
};

enum class Fate { trapped, not_trapped, hits_planet, undecided };

std::string_view name_of(Fate fate);

struct PeriodsResult {
    Fate fate = Fate::undecided;
    std::string answer;  // the fate, as a sentence
    Period gyration;     // of the first turn
    Period bounce;
    Period drift;
    long mirror_points = 0;
    double seconds_followed = 0;                  // of the particle's time
    std::optional<double> energy_error;           // the largest, where energy is conserved
    std::optional<double> shell;                  // in a dipole: L of the field line through the start
    std::optional<double> gyroradius_over_shell;  // with the whole speed, at that line's equator
    std::vector<std::string> warnings;
};

// Follows the job's particle with the job's method. The job's end time and events are not used.
// Throws InputError if there is no particle, IntegrationError or Interrupted.
PeriodsResult measure_periods(const Job& job, const PeriodsOptions& options = {},
                              const Progress& progress = {});

}  // namespace ulpine
