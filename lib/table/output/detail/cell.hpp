#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// Reading the decimal text of a table's cell.

namespace ulpine::detail::inline of_table_output {

// Whether the whole text is a decimal of any size, "nan" or "inf", with an optional sign.
bool is_decimal_cell(std::string_view cell);

std::optional<std::int64_t> count_in(std::string_view cell);

template <class Float>
struct BinaryValue {
    Float value;
    bool in_range;  // false if it overflowed, or lost bits to underflow
};

// The nearest Float with at most `bits` significant bits, for float, double and long double.
// An empty cell is NaN.
template <class Float>
BinaryValue<Float> binary_value(const std::string& cell, int bits);

}  // namespace ulpine::detail::inline of_table_output
