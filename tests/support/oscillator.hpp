#pragma once

#include <initializer_list>
#include <string_view>
#include <utility>

#include "lib/scenario/job.hpp"

namespace ulpine::test {

using Changes = std::initializer_list<std::pair<std::string_view, std::string_view>>;

// x = sin(w t) / w and v = cos(w t), with w = 1 and up to t = 1 unless changed.
inline Scenario oscillator_scenario(Changes changes = {}) {
    Scenario scenario = Scenario::from_toml(R"(
        equations = {x = "v", v = "-w^2*x"}
        parameters = {w = 1}
        initial = {x = 0, v = 1}
        invariants = {energy = "v^2 + w^2*x^2"}
        run = {until = 1})",
                                            "oscillator");
    for (const auto& [key, value] : changes) scenario.set(key, value);
    return scenario;
}

inline Job oscillator_job(Changes changes = {}) { return resolve(oscillator_scenario(changes)); }

}  // namespace ulpine::test
