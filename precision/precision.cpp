#include "precision/precision.hpp"

#include <array>
#include <charconv>

#include "precision/errors.hpp"

namespace ulpine {
namespace {

struct NamedPrecision {
    std::string_view name;
    Precision precision;
};

constexpr std::array<NamedPrecision, 7> named_precisions{{
    {"float", {ScalarKind::binary32, 24}},
    {"double", {ScalarKind::binary64, 53}},
    {"long-double", {ScalarKind::extended, 64}},
    {"double-double", {ScalarKind::double_double, 106}},
    {"float128", {ScalarKind::binary128, 113}},
    {"half", {ScalarKind::binary, 11, 5}},
    {"bfloat16", {ScalarKind::binary, 8, 8}},
}};

[[noreturn]] void refuse_bit_count(std::string_view found) {
    throw InputError("the bit count must be a whole number from " + std::to_string(Precision::min_bits) +
                     " to " + std::to_string(Precision::max_bits) + ", not '" + std::string(found) + "'");
}

constexpr std::array<std::string_view, 5> roundings{"nearest", "zero", "up", "down", "stochastic"};

// -1 for anything else.
long count_in(std::string_view text) {
    long count = -1;
    const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), count);
    return failure == std::errc() && end == text.data() + text.size() ? count : -1;
}

}  // namespace

Precision Precision::binary(long bit_count, long exponent_bit_count) {
    if (bit_count < 2 || bit_count > max_bits || exponent_bit_count < 2 ||
        exponent_bit_count > max_exponent_bits) {
        throw InputError("binary:P:E takes 2 to " + std::to_string(max_bits) +
                         " bits of significand, and 2 to " + std::to_string(max_exponent_bits) +
                         " of exponent");
    }
    return {ScalarKind::binary, static_cast<int>(bit_count), static_cast<int>(exponent_bit_count)};
}

Precision Precision::mpfr(long bit_count) {
    if (bit_count < min_bits || bit_count > max_bits) refuse_bit_count(std::to_string(bit_count));
    return {ScalarKind::mpfr, static_cast<int>(bit_count)};
}

Precision Precision::parse(std::string_view text) {
    for (const auto& named : named_precisions) {
        if (named.name == text) return named.precision;
    }
    if (const std::size_t colon = text.rfind(':'); text.starts_with("binary:"))
        return binary(count_in(text.substr(0, std::max<std::size_t>(colon, 7)).substr(7)),
                      count_in(text.substr(colon + 1)));
    if (!text.starts_with("mpfr:")) {
        throw InputError("unknown precision '" + std::string(text) +
                         "'; expected float, double, long-double, double-double, float128 or mpfr:BITS, or "
                         "half, bfloat16 or binary:P:E");
    }
    text.remove_prefix(5);
    if (count_in(text) < 0) refuse_bit_count(text);
    return mpfr(count_in(text));
}

std::string Precision::name() const {
    for (const auto& named : named_precisions) {
        if (kind == ScalarKind::binary ? named.precision == *this : named.precision.kind == kind)
            return std::string(named.name);
    }
    if (kind == ScalarKind::binary)
        return "binary:" + std::to_string(bits) + ":" + std::to_string(exponent_bits);
    return "mpfr:" + std::to_string(bits);
}

int Precision::exponent_width() const {
    const std::array widths{8, 11, 15, 11, 15, 0, exponent_bits};
    return widths.at(static_cast<std::size_t>(kind));
}

bool is_emulated(const Precision& precision, const NumberOptions& numbers) {
    return precision.kind == ScalarKind::binary || numbers.rounding != Rounding::nearest ||
           !numbers.subnormals || numbers.state_precision.value_or(precision) != precision;
}

std::string conflict_between(const Precision& precision, const NumberOptions& numbers) {
    if (!is_emulated(precision, numbers)) return {};
    const Precision state = numbers.state_precision.value_or(precision);
    if (precision.kind == ScalarKind::double_double || state.kind == ScalarKind::double_double)
        return "double-double has no other rounding, flushing or state precision; binary:106:11 has its bits";
    const auto range = [](const Precision& one) {
        return one.exponent_width() > 0 ? one.exponent_width() : 64;
    };
    if (state.bits < precision.bits || range(state) < range(precision))
        return "the state's precision, " + state.name() + ", must hold every number of " + precision.name();
    return {};
}

std::vector<std::pair<std::string, std::string>> changed_keys(const NumberOptions& numbers) {
    std::vector<std::pair<std::string, std::string>> keys;
    if (numbers.rounding != Rounding::nearest) keys.emplace_back("rounding", name_of(numbers.rounding));
    if (numbers.rounding == Rounding::stochastic) keys.emplace_back("seed", std::to_string(numbers.seed));
    if (!numbers.subnormals) keys.emplace_back("subnormals", "false");
    if (numbers.compensated) keys.emplace_back("compensated", *numbers.compensated ? "true" : "false");
    if (numbers.state_precision) keys.emplace_back("state_precision", numbers.state_precision->name());
    return keys;
}

std::string_view name_of(Rounding rounding) { return roundings.at(static_cast<std::size_t>(rounding)); }
std::vector<std::string> rounding_names() { return {roundings.begin(), roundings.end()}; }

std::string_view name_of(Arithmetic arithmetic) {
    return arithmetic == Arithmetic::plain ? "plain" : "tuned";
}

}  // namespace ulpine
