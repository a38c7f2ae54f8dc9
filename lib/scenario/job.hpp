#pragma once

#include "lib/expr/parser.hpp"
#include "lib/models/lorentz.hpp"
#include "lib/models/units.hpp"
#include "lib/scenario/scenario.hpp"

namespace ulpine {

// The [run] table.
struct RunSettings : StepSettings {
    Precision precision;
    Formulation formulation = Formulation::velocity;

    // Enough to hold the time and each value of a row. An emulated run has a clock of its own.
    int row_bits() const {
        if (!is_emulated(precision, numbers)) return precision.bits;
        return std::max(53, numbers.state_precision.value_or(precision).bits);
    }
};

// A checked scenario: what to solve, and how.
struct Job {
    Problem problem;
    RunSettings settings;
    Scope scope;  // the parameters, definitions and variables, by name
    std::vector<std::string> warnings;
};

enum class EndTime { required, optional };

// Throws an InputError that names the place and the key.
Job resolve(const Scenario& scenario, EndTime end_time = EndTime::required);

// Whether the scenario has this key, and gives it with a unit. `job` is the scenario resolved.
bool is_given_with_unit(const Scenario& scenario, const Job& job, const std::string& path,
                        Dimension dimension);

// A time as a user types it: a constant expression, which for a particle may carry a unit.
Expr parse_time(const Job& job, std::string_view text);

}  // namespace ulpine
