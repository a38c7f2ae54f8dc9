#pragma once

#include "studies/validate/evidence/local_errors.hpp"

namespace ulpine::detail::validation {

// What the truncation of the built-in methods would look like in a table.
struct MethodSearch {
    // A method and a whole number of steps to a row that give the misses far more closely than any other
    // number of steps would.
    std::optional<Model> reproducing;

    // Groups of patterns, each of which may stand for the truncation of an unknown method: none, those of the
    // Runge-Kutta kind together, and each of the others alone. Those others together could pass for a wrong
    // force.
    std::vector<std::vector<Errors>> rivals{{}};

    // The best fit of a group to these misses, with one more pattern if that is given.
    PatternFit best_fit(const LocalErrors& local, const Errors& misses, const Errors& pattern = {}) const;
};

MethodSearch search_methods(LocalErrors& local);

// The forms in which programs write a method of this name, ours first.
std::vector<RunSettings> forms_of(const RunSettings& settings);

}  // namespace ulpine::detail::validation
