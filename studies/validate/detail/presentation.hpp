#pragma once

// A Validation for people and for programs.

#include "lib/report/text_table.hpp"
#include "studies/common/json.hpp"
#include "studies/validate/convergence.hpp"

namespace ulpine::detail::validation {

// A count of digits, rounded down to what the reference resolves.
inline double resolved(double digits) { return std::floor(1000 * digits) / 1000 + 0.0; }

struct Presentation {
    const Validation& result;
    const TableLayout& table;
    const Scenario& scenario;
    const ValidateOptions& options;

    // What was judged: "orbit.csv against lorenz: 101 rows, ..."
    std::string heading() const;
    // One paragraph a conclusion, the most important first.
    std::vector<std::string> verdict() const;
    TextTable variable_table() const;
    TextTable time_table() const;
    TextTable invariant_table() const;

    std::string text() const;
    Json json() const;
    std::string html() const;
};

struct ConvergencePresentation {
    const Convergence& study;
    const std::vector<Presentation>& files;  // in the order given
    std::vector<double> sizes;               // likewise
    std::string size_name;                   // "step" or "tolerance"
    bool is_required;                        // whether the digits are

    const Presentation& finest() const { return files[study.coarse_to_fine.back()]; }
    std::vector<std::string> verdict() const;
    TextTable file_table() const;

    std::string text() const;
    Json json() const;
    std::string html() const;
};

}  // namespace ulpine::detail::validation
