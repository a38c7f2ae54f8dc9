#pragma once

#include <compare>

#include "precision/apply.hpp"
#include "precision/emulation.hpp"

namespace ulpine {

// A number in one of the formats of an Emulation, held exactly in a double or an Mpfr. The result of an
// operation has the wider format of its operands, and is rounded once, correctly. A whole number has no
// format until it meets one.
template <class Held>
class Emulated {
public:
    using Carrier = Held;

    Emulated() = default;
    template <std::integral Integer>
    Emulated(Integer value) : value_(static_cast<Held>(value)) {}
    // The nearest in the equations' format.
    template <std::floating_point Float>
    Emulated(Float value) : Emulated(from_double(value)) {}

    // A double goes by value, so that the quick path can keep it in a register.
    using Operand = std::conditional_t<std::same_as<Held, double>, Emulated, const Emulated&>;
    static Emulated computed(Op op, Operand a, Operand b);
    static Emulated nearest(const Mpfr& value, NumberRole role);
    static Emulated from_text(const std::string& text);
    static int bits(NumberRole role) { return Emulation::current().unit(role)->format.bits; }
    static double underflow_log_size();

    const Held& held() const { return value_; }
    Mpfr exact() const;
    std::string text() const;
    template <class Number>
    requires std::is_arithmetic_v<Number>
    explicit operator Number() const { return static_cast<Number>(value_); }

    Emulated in_role(NumberRole role) const {
        const Unit* unit = (unit_ != nullptr ? *unit_->owner : Emulation::current()).unit(role);
        return unit == unit_ ? *this : in_unit(value_, unit);
    }
    // The nearest that the state's format takes as an input.
    Emulated as_input() const;

    [[gnu::always_inline]] friend Emulated operator+(const Emulated& a, const Emulated& b) {
        return arithmetic<Op::add>(a, b);
    }
    [[gnu::always_inline]] friend Emulated operator-(const Emulated& a, const Emulated& b) {
        return arithmetic<Op::subtract>(a, b);
    }
    [[gnu::always_inline]] friend Emulated operator*(const Emulated& a, const Emulated& b) {
        return arithmetic<Op::multiply>(a, b);
    }
    [[gnu::always_inline]] friend Emulated operator/(const Emulated& a, const Emulated& b) {
        return arithmetic<Op::divide>(a, b);
    }
    friend Emulated operator-(const Emulated& a) { return {-a.value_, a.unit_}; }
    friend Emulated operator+(const Emulated& a) { return a; }
    Emulated& operator+=(const Emulated& b) { return *this = *this + b; }
    Emulated& operator-=(const Emulated& b) { return *this = *this - b; }
    Emulated& operator*=(const Emulated& b) { return *this = *this * b; }
    Emulated& operator/=(const Emulated& b) { return *this = *this / b; }

    friend bool operator==(const Emulated& a, const Emulated& b) { return a.value_ == b.value_; }
    friend std::partial_ordering operator<=>(const Emulated& a, const Emulated& b) {
        if constexpr (std::same_as<Held, double>) {
            return a.value_ <=> b.value_;
        } else {
            if (mpfr_unordered_p(raw(a.value_), raw(b.value_)) != 0) return std::partial_ordering::unordered;
            return a.value_.compare(b.value_) <=> 0;
        }
    }

    friend bool isfinite(const Emulated& a) { return is_finite(a.value_); }
    friend Emulated abs(const Emulated& a) { return {magnitude(a.value_), a.unit_}; }
    friend Emulated fabs(const Emulated& a) { return abs(a); }
    friend Emulated floor(const Emulated& a) {
        using std::floor;
        return {floor(a.value_), a.unit_};
    }
    friend Emulated ceil(const Emulated& a) { return -floor(-a); }
    friend Emulated ldexp(const Emulated& a, int exponent) {
        return in_unit(times_power_of_two(a.value_, exponent), a.unit_);
    }
    friend Emulated pow(const Emulated& a, const Emulated& b) { return computed(Op::power, a, b); }
    friend Emulated atan2(const Emulated& a, const Emulated& b) { return computed(Op::angle, a, b); }
    friend Emulated sqrt(const Emulated& a) { return arithmetic<Op::sqrt>(a, a); }
    friend Emulated cbrt(const Emulated& a) { return computed(Op::cbrt, a, a); }
    friend Emulated exp(const Emulated& a) { return computed(Op::exp, a, a); }
    friend Emulated log(const Emulated& a) { return computed(Op::log, a, a); }
    friend Emulated sin(const Emulated& a) { return computed(Op::sin, a, a); }
    friend Emulated cos(const Emulated& a) { return computed(Op::cos, a, a); }
    friend Emulated tan(const Emulated& a) { return computed(Op::tan, a, a); }
    friend Emulated asin(const Emulated& a) { return computed(Op::asin, a, a); }
    friend Emulated acos(const Emulated& a) { return computed(Op::acos, a, a); }
    friend Emulated atan(const Emulated& a) { return computed(Op::atan, a, a); }
    friend Emulated sinh(const Emulated& a) { return computed(Op::sinh, a, a); }
    friend Emulated cosh(const Emulated& a) { return computed(Op::cosh, a, a); }
    friend Emulated tanh(const Emulated& a) { return computed(Op::tanh, a, a); }
    friend Emulated asinh(const Emulated& a) { return computed(Op::asinh, a, a); }
    friend Emulated acosh(const Emulated& a) { return computed(Op::acosh, a, a); }
    friend Emulated atanh(const Emulated& a) { return computed(Op::atanh, a, a); }
    friend Emulated erfc(const Emulated& a) { return computed(Op::erfc, a, a); }
    friend Emulated erf(const Emulated& a) { return computed(Op::erf, a, a); }

private:
    using Unit = Emulation::Unit;

    Emulated(Held value, const Unit* unit) : value_(std::move(value)), unit_(unit) {}

    template <Op op>
    [[gnu::always_inline]] static Emulated arithmetic(const Emulated& a, const Emulated& b) {
        if constexpr (std::same_as<Held, double>) {
            const Unit* unit = std::max(a.unit_, b.unit_, std::less());
            double near = op == Op::add        ? a.value_ + b.value_
                          : op == Op::subtract ? a.value_ - b.value_
                          : op == Op::multiply ? a.value_ * b.value_
                          : op == Op::divide   ? a.value_ / b.value_
                                               : std::sqrt(a.value_);
            if (unit != nullptr && unit->rounds_quickly(near)) [[likely]]
                return {near, unit};
        }
        return computed(op, a, b);
    }

    [[gnu::always_inline]] static Emulated in_unit(const Held& value, const Unit* unit) {
        if constexpr (std::same_as<Held, double>) {
            if (double near = value; unit != nullptr && unit->rounds_quickly(near)) return {near, unit};
        }
        return {unit != nullptr ? detail::rounded_into(value, unit->owner->rule(*unit)) : value, unit};
    }

    static Emulated from_double(double value);

    Held value_{};
    const Unit* unit_ = nullptr;
};

template <class Held>
Mpfr to_mpfr(const Emulated<Held>& value) {
    return value.exact();
}
template <class Held>
double log_size(const Emulated<Held>& value) {
    return log_size(value.held());
}
template <class Held>
std::string to_exact_text(const Emulated<Held>& value) {
    return value.text();
}

extern template class Emulated<double>;
extern template class Emulated<Mpfr>;

}  // namespace ulpine
