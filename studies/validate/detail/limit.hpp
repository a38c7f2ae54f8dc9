#pragma once

// What limits a table's digits, from the measurements in studies/validate/evidence.

#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/evidence/fault_search.hpp"

namespace ulpine::detail::validation {

struct Finding {
    Limit limit;
    Certainty certainty;
    std::string detail;  // the evidence, and what to do
};

// What a study of several tables needs to know of each.
struct LimitSigns {
    std::vector<Real> times{};  // of the rows of `errors`
    std::size_t width = 0;
    Errors errors{};
    Real growth = 1;        // the most that the problem multiplies an error
    Real one_rounding = 0;  // what a single rounding can grow to
    Real printing = 0;      // the largest error that writing the values may have made
    bool is_white = false;  // its local errors
    // Faults that fit, for the case that truncation is ruled out.
    std::optional<FittedFault> fault{};
    std::optional<Diagnosis> jump{};
};

struct Judgement {
    Validation result;
    LimitSigns signs;
};

// As validate().
Judgement judge(const Problem& stated, RowSource& rows, const ValidateOptions& options,
                const Progress& progress, const RowDigitsSink& sink = {});

// Fills in the limit, the replay and the diagnosis, which starts as that of `causes`.
LimitSigns find_limit(const TableErrors& table, const LikelyCauses& causes, Validation& result);

// Makes this fault the result's limit, and its cause if it has a name.
void blame(const FittedFault& found, Certainty certainty, Validation& result);
void blame(const Diagnosis& cause, Validation& result);

// How the way that the table was written accounts for its errors, if it does.
std::optional<Finding> explain_by_print(const TableErrors& table);

// The words for each kind of evidence.
Diagnosis parameter_diagnosis(const FittedFault& found, Certainty certainty);
std::string term_text(const FittedFault& found);
Diagnosis jump_diagnosis(const TableErrors& table, const Spikes& spikes);
std::string method_text(const TableErrors& table, const RunSettings& settings);
std::string step_text(const TableErrors& table, const RunSettings& settings);
std::string type_text(int bits);
std::string error_text(Real error);

inline Certainty shown_if(bool is_measured) { return is_measured ? Certainty::shown : Certainty::likely; }

}  // namespace ulpine::detail::validation
