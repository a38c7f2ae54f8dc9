#pragma once

#include <span>
#include <string>

#include "lib/expr/print.hpp"
#include "lib/series/series_plan.hpp"
#include "precision/scalar.hpp"

namespace ulpine {

// Names the first variable or term that is not finite, or gives nothing.
template <class T>
std::string non_finite_term(const Tape& tape, const T* slots, std::span<const std::string> names) {
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (!is_finite(slots[slot])) return "'" + to_text(tape.content(slot), names) + "' is not finite";
    }
    return {};
}

// The same for a series, which also fails where a finite term, such as sqrt(0), has no finite slope.
template <class T>
std::string singular_term(const SeriesPlan& plan, const T* slots, std::span<const std::string> names) {
    const auto quote = [&](int slot) { return "'" + to_text(plan.tape.content(slot), names) + "'"; };
    for (const int slot : plan.slot_of_series) {
        if (slot != SeriesProgram::none && !is_finite(slots[slot])) {
            const Expr& term = plan.tape.content(slot);
            const bool outside = term.kind() == Expr::Kind::operation && has_branch_point(term.op()) &&
                                 std::isnan(static_cast<double>(slots[slot]));
            return quote(slot) + " is not finite" + (outside ? ": its argument is outside its domain" : "");
        }
    }
    for (const auto& row : plan.program.rows) {
        const int slot = plan.slot_of_series[row.result];
        for (const auto& term : row.terms) {
            if (slot != SeriesProgram::none && term.weight != SeriesProgram::none &&
                !is_finite(slots[term.weight])) {
                return quote(slot) + " is singular: it has no power series here";
            }
        }
    }
    return non_finite_term(plan.tape, slots, names);
}

}  // namespace ulpine
