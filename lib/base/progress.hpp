#pragma once

#include <functional>
#include <string>

namespace ulpine {

// Told the fraction done, about fifty times a second, between steps. To end the work it throws Interrupted.
using Monitor = std::function<void(double fraction)>;

// How a study tells its caller what is going on. Any hook may be empty. A study calls them only on the
// thread that called it.
struct Progress {
    Monitor monitor{};  // the fraction of the present stage; throws Interrupted to end the study
    std::function<void(const std::string& label)> on_stage{};
    std::function<void(const std::string& line)> on_note{};  // worth knowing now, such as the expected time

    void stage(const std::string& label) const {
        if (on_stage) on_stage(label);
    }
    void note(const std::string& line) const {
        if (on_note) on_note(line);
    }
};

}  // namespace ulpine
