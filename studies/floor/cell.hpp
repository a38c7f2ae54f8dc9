#pragma once

#include <span>

#include "lib/reference/recipe.hpp"

namespace ulpine {

enum class ErrorSource { truncation, input, roundoff, failed };

std::string_view name_of(ErrorSource source);

// What lies behind a source, where a measurement names it.
enum class ErrorCause {
    none,
    overflow,
    stagnation,  // increments too small to change the state
    tableau,     // the rounding of the decimals in which the method was typed
};

std::string_view name_of(ErrorCause cause);

// Below 10 to this power, a reference of so many digits cannot measure truncation to 1%.
constexpr int unresolved_log10(int reference_digits) { return 2 - reference_digits; }

// One recipe with a fixed step, and its error budget. The parts are the sides of a path from the reference
// to the cell's own result, so their sum bounds the error. Each is infinite if one of its two runs failed.
struct FloorCell {
    Recipe recipe{};
    Mpfr error{};                     // the cell against the reference
    Mpfr truncation{};                // the same steps in far more bits, against the reference
    Mpfr input{};                     // what rounding the problem's numbers changes in that run
    Mpfr roundoff{};                  // the cell against that run from the rounded numbers
    bool truncation_resolved = true;  // if not, it is too small to measure, and its value is noise
    long steps = 0;
    double seconds = 0;
    std::string failure{};
    bool refines = false;  // run only to find the lowest order on the floor
    ErrorCause cause = ErrorCause::none;
    // In stochastic rounding the error and the round-off are means over so many seeds.
    int seeds = 1;
    Mpfr spread{};  // the standard deviation of the error among them

    ErrorSource source() const;
    // Whether truncation is at most `share` of the other two parts, or too small to measure.
    bool truncation_within(double share) const;
    bool on_floor() const { return failure.empty() && truncation_within(1); }
};

// The best that raising the order does for one precision, arithmetic, method and step.
struct Floor {
    FloorCell cell{};  // of the lowest order within twice the floor; if not reached, of the least error
    Mpfr error{};      // the median error of the orders on the floor; if not reached, the least
    bool reached = false;
    ErrorSource source = ErrorSource::failed;
};

// `cells` differ only in order, and there is at least one.
Floor floor_of(std::span<const FloorCell> cells);

}  // namespace ulpine
