#pragma once

// The answer of `ulpine reference`: each value, however small, to its own significant digits.

#include "lib/jobs/checkpoint.hpp"
#include "lib/reference/reference.hpp"

namespace ulpine {

struct CheckedValue {
    Mpfr value;
    Mpfr error;            // a bound, proved or estimated; zero for an exact value or a time that was given
    bool resolved = true;  // false if it cannot be told from zero
};

// The value to `digits` significant digits. An exact zero is "0", and an unresolved value is zero with its
// bound, such as "0e-180".
std::string to_decimal(const CheckedValue& checked, int digits);

// A time that was given: in full if it is a short decimal, else to at least `digits`.
std::string given_time_text(const Mpfr& time, int digits);

struct CheckedState {
    CheckedValue t;
    std::vector<CheckedValue> state;
};

struct CheckedEvent {
    int event;  // its position in System::events
    CheckedState at;
};

// If `failure` is set, `digits` may be fewer than were asked for, or `end` may come before `until`.
struct ReferenceSolution {
    static constexpr long max_samples = 1'000'000;

    int digits = 0;  // that hold in every value below
    int bits = 0;
    int passes = 0;
    double growth = 0;  // decimal digits lost to the growth of errors
    bool stopped = false;
    std::string failure;
    std::optional<CheckedValue> holds_until;  // the last time with all the digits asked for, if any

    CheckedState end;
    std::vector<CheckedState> samples;  // a stopping event is the last
    std::vector<CheckedEvent> events;
    std::vector<StoredReference::Anchor> anchors;
    ProofStatus proof{};  // of every value above
};

// What a checkpoint of the call below belongs to.
Identity reference_identity(const Job& job, const ReferenceOptions& options, const SampleTimes& times);

// Throws InputError or Interrupted. With a checkpoint, it goes on from there to the same bits.
ReferenceSolution reference_solution(const Job& job, const ReferenceOptions& options,
                                     const SampleTimes& times = {}, const Progress& progress = {},
                                     Checkpoint* checkpoint = nullptr);

}  // namespace ulpine
