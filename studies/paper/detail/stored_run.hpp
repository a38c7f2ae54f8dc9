#pragma once

// A finished run as the text that goes between ranks and into a state folder. Its key has the format's
// version.

#include <variant>

#include "studies/paper/detail/measurement.hpp"

namespace ulpine::paper {

using RunOutput = std::variant<Measurement, PeriodCell, double>;  // the last is a timing

struct StoredRun {
    double cpu_seconds;
    RunOutput output;
};

std::string encode(const StoredRun& run);
StoredRun decode(std::string_view text);

}  // namespace ulpine::paper
