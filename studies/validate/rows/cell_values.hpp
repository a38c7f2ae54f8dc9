#pragma once

#include <climits>
#include <unordered_map>

#include "lib/expr/expr.hpp"
#include "lib/table/input/cell.hpp"
#include "precision/mpfr.hpp"

namespace ulpine::detail::validation {

// Reads numeric cells to within two units in the last place of a fixed width.
class CellConverter {
public:
    explicit CellConverter(int bits) : bits_(bits) {}

    void read(const Cell& cell, Mpfr& value);
    Mpfr operator()(const Cell& cell);

private:
    int bits_;
    std::unordered_map<int, Mpfr> powers_of_ten_;
};

// The largest decimal exponent of a cell that exact_value() takes.
inline constexpr int max_exact_exponent = 100'000;

Expr exact_value(const Cell& cell);

// A plain decimal that reads back to the cell's value.
std::string value_text(const Cell& cell);

// How finely a column was written. One of the two limits on decimals binds: %g has the first, %f the second.
struct PrintFormat {
    int digits = 0;        // the most significant digits of any value
    int finest = INT_MAX;  // the lowest power of ten of any last digit
    int bits = 0;          // of a binary type

    void add(const Cell& cell);

    // log10 of the most that writing can have changed a value whose log10 is given.
    double log_rounding(double log_value) const;
};

// Whether values are all numbers of a narrower binary type, and how unlikely that is by chance.
class WidthEvidence {
public:
    explicit WidthEvidence(int bits) : bits_(bits) {}

    void add(const Cell& cell);
    bool refuted() const { return refuted_; }
    bool convincing() const { return !refuted_ && log_odds_ >= 6; }

private:
    int bits_;
    bool refuted_ = false;
    double log_odds_ = 0;
};

}  // namespace ulpine::detail::validation
