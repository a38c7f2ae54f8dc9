#pragma once

#include "studies/validate/evidence/amplification.hpp"
#include "studies/validate/evidence/local_errors.hpp"

namespace ulpine::detail::validation {

// The run that wrote a table, made again in a precision in which it has no round-off to speak of.
struct ReplayedRun {
    RunSettings settings;
    TableRun run;
    Errors truncation;  // against the reference
    Errors rest;        // of the table against it
    // Whether a right program must agree with it but for round-off. One that chooses its own steps, or steps
    // over a kink, need not.
    bool is_binding = false;
};

// Of the forms of this method, the one nearest to the table. Throws InputError if it cannot be run.
ReplayedRun replay(const TableErrors& table, const RunSettings& settings);

// Of a model that was found; none if its rows are unevenly spaced and too many, or if it fails.
std::optional<ReplayedRun> replay(LocalErrors& local, const Model& model);

// What round-off in this precision comes to: the larger of what the same run shows in it, and of a random
// walk over its steps that the problem multiplies. One run alone may be lucky.
Real expected_roundoff(const TableErrors& table, const ReplayedRun& replayed, const Precision& precision,
                       const Amplification& amplification);

}  // namespace ulpine::detail::validation
