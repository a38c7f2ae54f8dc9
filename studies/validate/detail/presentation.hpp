#pragma once

// A Validation for people and for programs.

#include "lib/report/text_table.hpp"
#include "studies/common/json.hpp"
#include "studies/validate/validate.hpp"

namespace ulpine::detail::validation {

// A count of digits, rounded down to what the reference resolves.
inline double resolved(double digits) { return std::floor(1000 * digits) / 1000 + 0.0; }

struct Presentation {
    const Validation& result;
    const TableLayout& table;
    const Scenario& scenario;
    double trusted_digits;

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

}  // namespace ulpine::detail::validation
