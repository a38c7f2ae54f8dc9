#pragma once

#include "lib/models/problem.hpp"
#include "lib/models/units.hpp"
#include "lib/table/input/row_source.hpp"
#include "studies/validate/rows/scan.hpp"
#include "studies/validate/validate.hpp"

namespace ulpine::detail::validation {

// From the user's word, else the headings, else the order. Throws InputError rather than guess.
ColumnMap map_columns(const Problem& problem, RowSource& rows, const ValidateOptions& options);

// The start time and the initial state, as columns without a unit would hold them.
std::vector<double> start_in_file_units(const Problem& problem, bool si);

// Of a particle's variable; -1 is the time.
Dimension dimension_of(int variable);
// The normalised unit of that variable, in SI.
Expr normalised_unit(const Particle& particle, int variable);

// Sets the unit and factor of a column whose heading gives `unit`. `file` is for messages.
void set_unit(ColumnUse& use, const std::string& unit, const Problem& problem, bool si,
              const std::string& file);

// The name that a scenario uses for a unit as it is spelt in a heading, if it is one of that dimension.
std::optional<std::string> standard_unit(const std::string& spelling, Dimension dimension);

// What a heading says that its column holds.
struct Meaning {
    static constexpr int time = -1;
    static constexpr int nothing = -2;
    static constexpr int by_shape_alone = 5;  // the looseness of an array whose name says nothing

    int variable = nothing;
    int looseness = 0;  // 0 for the very name; of two columns for one variable, the closer one is taken
    std::string unit{};
};

// One for each column. Throws InputError for a heading that fits two variables.
std::vector<Meaning> meanings_of(const TableLayout& layout, const Problem& problem);

// Tells whether an array of some name and width would be judged. `problem` must outlive it.
std::function<bool(const std::string&, std::size_t)> array_test(const Problem& problem,
                                                                const std::string& file);

// The heading, with its index if it is part of an array; "column 3" if there is none.
std::string heading_of(const TableLayout& layout, int column);

// In lower case, without spaces and punctuation: "V_x" is "vx".
std::string folded(std::string_view name);

}  // namespace ulpine::detail::validation
