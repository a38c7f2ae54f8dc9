#pragma once

#include "lib/base/progress.hpp"
#include "lib/scenario/job.hpp"

namespace ulpine {

struct LyapunovSpectrum {
    std::vector<double> exponents{};  // largest first, for each unit of time in the direction of the run
    // Estimates, not bounds: two standard errors among twenty parts of the run, or the change over its second
    // half if that is larger.
    std::vector<double> uncertainties{};
    std::vector<double> elapsed{};               // times since the averaging began
    std::vector<std::vector<double>> history{};  // each exponent at those
    std::vector<std::string> warnings{};
};

// By Benettin's method: the variational equations, whose solutions are made orthonormal after each step. The
// first tenth of the run lets the orbit and those settle, and is left out. Throws InputError or
// IntegrationError.
LyapunovSpectrum lyapunov_spectrum(const Job& job, const Progress& progress = {});

}  // namespace ulpine
