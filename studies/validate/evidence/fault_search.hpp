#pragma once

// Wrong numbers and wrong terms: each is a family of problems with one free number, fitted to local errors.

#include "studies/validate/evidence/method_search.hpp"

namespace ulpine::detail::validation {

struct Fault {
    enum class Kind { constant, scaled_term, added_term };

    Kind kind;
    std::string name;  // of the constant, or the term in words
    Expr stated = 1;   // its value in the problem; of a term, its factor
    Expr unit = 1;     // a change that would matter
    std::string unit_name{};
    std::function<Problem(const Expr& value)> problem_with{};  // may throw InputError
};

// The likelier ones first.
std::vector<Fault> possible_faults(const TableErrors& table);

struct FittedFault {
    Fault fault;
    Real value = 0;
    int digits = 0;  // of the value, that the fit determines, or that show the change
    bool is_round = false;
    Real gain = 0;         // how many times smaller it leaves the misses of rows that it was not fitted to
    Real over_rivals = 0;  // the same, against what truncation alone would leave
    Real gain_alone = 0;   // the first, without the help of their patterns
    Problem problem{};

    // Whether the fault and truncation each explain the misses alone. The rivals are only near to the true
    // truncation, so a closer fit then proves nothing.
    bool looks_like_truncation() const { return std::min(gain_alone, gain / over_rivals) >= 30; }

    // Whether truncation is no rival. One that looks just like it is told by its value, which chance would
    // not make round.
    bool is_distinct() const {
        return (gain >= 30 && is_round) ||
               (!looks_like_truncation() && (over_rivals >= 30 || (gain_alone >= 10 && over_rivals >= 4)));
    }
    bool is_sure() const {
        return (gain >= 1000 && is_round) ||
               (!looks_like_truncation() && (over_rivals >= 100 || (gain_alone >= 30 && over_rivals >= 10)));
    }
};

// The fault that explains the misses of a run with these settings, if one does. Truncation may do so too.
std::optional<FittedFault> search_faults(LocalErrors& local, const RunSettings& settings,
                                         const MethodSearch& methods);

// The problem with this particle's equations in place of its own.
Problem with_particle(const Problem& problem, const Particle& particle);

}  // namespace ulpine::detail::validation
