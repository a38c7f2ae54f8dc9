#pragma once

#include <string>
#include <vector>

#include "lib/base/progress.hpp"
#include "lib/integrate/outcome.hpp"
#include "lib/integrate/system.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

// Every value is the working type's own, held exactly in an Mpfr of that width.
struct Sample {
    Mpfr t;
    std::vector<Mpfr> state;
    std::vector<Mpfr> invariant_errors;  // in the order of Problem::invariants, if asked for
};

struct EventRecord {
    int event;  // its position in System::events
    Mpfr t;
    std::vector<Mpfr> state;
};

// Errors at the ends of steps. The tail is the last 1% of the time span; if the run ends before it, the last
// step.
struct InvariantErrors {
    std::string name;
    Mpfr final;
    Mpfr max;
    Mpfr tail_mean;
    Mpfr tail_max;
};

struct RunResult {
    Outcome outcome = Outcome::running;
    std::string failure;  // "cannot go on at t = ...: cause", if it failed
    Mpfr t;
    std::vector<Mpfr> state;
    int bits = 0;
    StepCounts counts;
    double seconds = 0;  // of integration alone
    std::vector<InvariantErrors> invariants;
    std::vector<EventRecord> events;  // unless they went to a sink
    std::vector<Sample> samples;      // likewise
    std::vector<std::string> warnings;
    // Of an emulated run, since it was started or restored: whether any operation overflowed, and for each
    // variable the sum of the increments that rounding dropped whole.
    bool overflowed = false;
    std::vector<double> lost_increments{};
    std::vector<Sliding> slidings{};
};

}  // namespace ulpine
