#include "studies/validate/rows/cell_values.hpp"

#include <numbers>

#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"
#include "precision/scalar.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr double digits_per_bit = std::numbers::ln2 / std::numbers::ln10;

int ample_bits(const Cell& cell) { return 128 + 4 * static_cast<int>(cell.digits.size()); }

}  // namespace

void CellConverter::read(const Cell& cell, Mpfr& value) {
    if (bits_of(value) != bits_) value = mpfr_zero(bits_);
    if (cell.kind == Cell::Kind::binary) {
        const auto narrow = static_cast<double>(cell.value);
        if (narrow == cell.value) {
            mpfr_set_d(raw(value), narrow, MPFR_RNDN);
        } else {
            value = rounded(to_mpfr(Float128(cell.value)), bits_);
        }
        return;
    }
    if (cell.digits.size() > 19 || std::abs(cell.exponent) > 400) {
        value = from_decimal(cell.decimal_text(), bits_);
        return;
    }
    unsigned long whole = 0;
    for (const char digit : cell.digits) whole = 10 * whole + (digit - '0');
    const auto [place, is_new] = powers_of_ten_.try_emplace(cell.exponent);
    if (is_new) place->second = from_decimal("1e" + std::to_string(cell.exponent), bits_ + 32);
    mpfr_mul_ui(raw(value), raw(place->second), whole, MPFR_RNDN);
    if (cell.negative) mpfr_neg(raw(value), raw(value), MPFR_RNDN);
}

Mpfr CellConverter::operator()(const Cell& cell) {
    Mpfr value;
    read(cell, value);
    return value;
}

Expr exact_value(const Cell& cell) {
    if (cell.kind == Cell::Kind::binary) return exactly(to_mpfr(Float128(cell.value)));
    if (cell.digits.empty()) return 0;
    if (std::abs(cell.exponent) > max_exact_exponent)
        throw InputError("the number " + cell.decimal_text() + " is out of range");
    mpz_class power;
    mpz_ui_pow_ui(power.get_mpz_t(), 10, std::abs(cell.exponent));
    const Rational digits(mpz_class(cell.digits, 10));
    const Rational value = cell.exponent < 0 ? Rational(digits / power) : Rational(digits * power);
    return cell.negative ? -Expr(value) : Expr(value);
}

std::string value_text(const Cell& cell) {
    if (cell.kind == Cell::Kind::binary)
        return to_decimal(rounded(to_mpfr(Float128(cell.value)), cell.bits > 0 ? cell.bits : 64));
    return cell.digits.empty() ? "0" : to_decimal(from_decimal(cell.decimal_text(), ample_bits(cell)));
}

void PrintFormat::add(const Cell& cell) {
    if (cell.kind == Cell::Kind::binary) {
        bits = std::max(bits, cell.bits);
        return;
    }
    digits = std::max(digits, static_cast<int>(cell.digits.size()));
    finest = std::min(finest, cell.exponent);
}

double PrintFormat::log_rounding(double log_value) const {
    if (bits > 0) return (std::floor(log_value / digits_per_bit) - bits) * digits_per_bit;
    const double relative = digits > 0 ? std::floor(log_value) - digits + 1 : -HUGE_VAL;
    return std::max(relative, finest == INT_MAX ? -HUGE_VAL : finest) - digits_per_bit;
}

void WidthEvidence::add(const Cell& cell) {
    if (refuted_) return;
    const Mpfr value = CellConverter(ample_bits(cell))(cell);
    if (value == 0) return;
    const Mpfr narrow = rounded(value, bits_);
    const bool binary = cell.kind == Cell::Kind::binary;
    // The slack is for ties, and for shortest forms that are not the nearest decimal.
    const double allowed = binary ? -HUGE_VAL : cell.exponent + std::log10(0.51);
    refuted_ = log10_of(value - narrow) > allowed;
    // Round numbers such as 1.5 fit any type, and so prove nothing.
    if (rounded(narrow, bits_ - 6) == narrow) return;
    const double log_gap = static_cast<double>(mpfr_get_exp(raw(narrow)) - bits_) * digits_per_bit;
    log_odds_ += binary ? (cell.bits > bits_ ? 3 : 0) : std::clamp(log_gap - cell.exponent, 0.0, 3.0);
}

}  // namespace ulpine::detail::validation
