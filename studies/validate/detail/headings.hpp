#pragma once

#include "lib/models/problem.hpp"
#include "lib/table/input/row_source.hpp"

namespace ulpine::detail::validation {

// What a heading says that its column holds.
struct Meaning {
    static constexpr int time = -1;
    static constexpr int nothing = -2;

    int variable = nothing;
    int looseness = 0;  // 0 for the very name; of two columns for one variable, the closer one is taken
    std::string unit{};
};

// One for each column. Throws InputError for a heading that fits two variables.
std::vector<Meaning> meanings_of(const TableLayout& layout, const Problem& problem);

// The heading, with its index if it is part of an array; "column 3" if there is none.
std::string heading_of(const TableLayout& layout, int column);

// In lower case, without spaces and punctuation: "V_x" is "vx".
std::string folded(std::string_view name);

}  // namespace ulpine::detail::validation
