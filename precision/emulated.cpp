#include "precision/emulated.hpp"

#include "precision/errors.hpp"

namespace ulpine {

template <class Held>
Emulated<Held> Emulated<Held>::computed(Op op, Operand a, Operand b) {
    const Unit* unit = std::max(a.unit_, b.unit_, std::less());
    if (unit == nullptr) {
        // Numbers with no format keep none for as long as their results are exact.
        const detail::Format& wide = Emulation::current().unit(NumberRole::clock)->format;
        Held up = detail::rounded_result(op, a.value_, b.value_, {wide, Rounding::up});
        if (up == detail::rounded_result(op, a.value_, b.value_, {wide, Rounding::down}))
            return {std::move(up), unit};
        unit = Emulation::current().unit(NumberRole::equations);
    }
    if constexpr (std::same_as<Held, double>) {
        // The C library errs by a few units at most, which seldom decides the result.
        if (op > Op::sqrt && unit->shift > 0) {
            const double near = ulpine::apply(op, a.value_, b.value_);
            double low = near * (1 - 0x1p-47), high = near * (1 + 0x1p-47);
            if (unit->rounds_quickly(low) && unit->rounds_quickly(high) && low == high) return {low, unit};
        }
    }
    return {detail::rounded_result(op, a.value_, b.value_, unit->owner->rule(*unit)), unit};
}

template <class Held>
Emulated<Held> Emulated<Held>::nearest(const Mpfr& value, NumberRole role) {
    const Unit* unit = Emulation::current().unit(role);
    return {static_cast<Held>(detail::rounded_into(value, {unit->format})), unit};
}

template <class Held>
Emulated<Held> Emulated<Held>::from_double(double value) {
    const Unit* unit = Emulation::current().unit(NumberRole::equations);
    if constexpr (std::same_as<Held, double>) {
        return {detail::rounded_into(value, {unit->inputs}), unit};
    } else {
        return {rounded(detail::rounded_into(to_mpfr(value), {unit->inputs}), unit->format.bits), unit};
    }
}

template <class Held>
Emulated<Held> Emulated<Held>::as_input() const {
    const Unit* unit = (unit_ != nullptr ? *unit_->owner : Emulation::current()).unit(NumberRole::state);
    return {detail::rounded_into(value_, {unit->inputs}), unit};
}

template <class Held>
double Emulated<Held>::underflow_log_size() {
    const long least = Emulation::current().unit(NumberRole::equations)->format.min_exponent + 1;
    return static_cast<double>(std::max(least, mpfr_get_emin()));
}

template <class Held>
Mpfr Emulated<Held>::exact() const {
    const Mpfr value = to_mpfr(value_);
    return rounded(value, unit_ != nullptr ? unit_->format.bits : bits_of(value));
}

// The role, as a digit, and then the value.
template <class Held>
std::string Emulated<Held>::text() const {
    char role = '-';
    for (const int number : {2, 1, 0}) {
        if (unit_ != nullptr && unit_ == unit_->owner->unit(static_cast<NumberRole>(number)))
            role = static_cast<char>('0' + number);
    }
    return role + (":" + to_exact_text(value_));
}

template <class Held>
Emulated<Held> Emulated<Held>::from_text(const std::string& text) {
    if (text.find_first_of("-012") != 0 || text.find(':') != 1)
        throw InputError("'" + text.substr(0, 40) + "' is not a stored number of an emulated format");
    const Unit* unit =
        text[0] == '-' ? nullptr : Emulation::current().unit(static_cast<NumberRole>(text[0] - '0'));
    const int width = unit != nullptr ? unit->format.bits : bits(NumberRole::clock);
    return {static_cast<Held>(detail::parse_exact_text(text.substr(2), width)), unit};
}

template class Emulated<double>;
template class Emulated<Mpfr>;

}  // namespace ulpine
