#include <mpfr.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "lib/table/output/detail/table_formats.hpp"

namespace ulpine::detail::inline of_table_output {
namespace {

template <class Number>
std::errc read_whole_cell(std::string_view cell, Number& value) {
    if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
    const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
    return end == cell.data() + cell.size() ? error : std::errc::invalid_argument;
}

long double rounded_to_bits(const std::string& cell, int bits) {
    mpfr_t value;
    mpfr_init2(value, bits);
    mpfr_strtofr(value, cell.c_str(), nullptr, 10, MPFR_RNDN);
    const long double result = mpfr_get_ld(value, MPFR_RNDN);
    mpfr_clear(value);
    return result;
}

}  // namespace

bool is_decimal_cell(std::string_view cell) {
    double value = 0;
    return read_whole_cell(cell, value) != std::errc::invalid_argument;
}

std::optional<std::int64_t> count_in(std::string_view cell) {
    std::int64_t value = 0;
    return read_whole_cell(cell, value) == std::errc() ? std::optional(value) : std::nullopt;
}

template <class Float>
BinaryValue<Float> binary_value(const std::string& cell, int bits) {
    using Limits = std::numeric_limits<Float>;
    if (cell.empty()) return {Limits::quiet_NaN(), true};
    // The decimal of a 40-bit number gives that number back only if it is rounded to 40 bits.
    Float value = 0;
    if (bits < Limits::digits || read_whole_cell(cell, value) != std::errc()) {
        value = static_cast<Float>(rounded_to_bits(cell, std::min(bits, Limits::digits)));
    }
    // Zero, NaN and infinity have no other digit than 0 before the exponent.
    return {value, std::isnormal(value) || cell.find_first_of("123456789") >= cell.find_first_of("eE")};
}

template BinaryValue<float> binary_value(const std::string&, int);
template BinaryValue<double> binary_value(const std::string&, int);
template BinaryValue<long double> binary_value(const std::string&, int);

}  // namespace ulpine::detail::inline of_table_output
