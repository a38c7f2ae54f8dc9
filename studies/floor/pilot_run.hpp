#pragma once

// What a quick adaptive run tells of the step and the size of study that suit a problem.

#include "lib/base/progress.hpp"
#include "lib/reference/recipe.hpp"

namespace ulpine {

struct PilotRun {
    // The run up to some time, in log10.
    struct Stretch {
        double span;
        double shortest_step;
    };

    StepSize step;       // at which each PS order gains about three bits, on the hardest part of the run
    StepSize mean_step;  // of adaptive PS
    double log10_span;   // up to `until`, or to the stopping event
    std::vector<Stretch> stretches;
};

// Of a very long run it sees only the start. Throws IntegrationError if the solution ends early.
PilotRun pilot_run_of(const Job& job, const Progress& progress = {});

// Their names in release 0.1.
using Survey = PilotRun;
inline Survey survey_of(const Job& job, const Progress& progress = {}) { return pilot_run_of(job, progress); }

// The size of one fixed-step run. It is counted, not timed, so that every machine makes the same choices.
struct Effort {
    double steps;
    double operations;  // of the right-hand side, once a step

    // Whether a default study takes seconds with 256 bits, with 113 bits, and at all.
    bool is_light() const { return operations <= 1.6e4; }
    bool is_moderate() const { return operations <= 1e5; }
    bool is_affordable() const { return operations <= 6e5; }
};

Effort effort_of(const Job& job, const PilotRun& pilot, const StepSize& step);

// An earlier end time that makes a study moderate, if the whole run is not affordable.
std::optional<std::string> affordable_end(const Job& job, const std::optional<StepSize>& step,
                                          const Progress& progress = {});

}  // namespace ulpine
