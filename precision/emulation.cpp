#include "precision/emulation.hpp"

#include <utility>

#include "precision/errors.hpp"

namespace ulpine {
namespace {

thread_local Emulation* current_emulation = nullptr;

// SplitMix64's output function (Steele, Lea and Flood, OOPSLA 2014).
std::uint64_t mixed(std::uint64_t word) {
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    return word ^ word >> 31;
}

detail::Format format_of(NumberRole role, const Precision& precision, const NumberOptions& numbers) {
    return {role == NumberRole::equations ? precision : numbers.state_precision.value_or(precision),
            numbers.subnormals};
}

}  // namespace

Emulation::Scope::Scope(Emulation* emulation) : outer_(std::exchange(current_emulation, emulation)) {}
Emulation::Scope::~Scope() { current_emulation = outer_; }

Emulation& Emulation::current() {
    if (current_emulation == nullptr)
        throw InputError("an emulated number was made outside any Emulation::Scope");
    return *current_emulation;
}

bool Emulation::fits_double(const Precision& precision, const NumberOptions& numbers) {
    return format_of(NumberRole::state, precision, numbers).fits_double();
}

Emulation::Emulation(const Precision& precision, const NumberOptions& numbers,
                     const std::optional<InputArithmetic>& inputs)
    : seed_(numbers.seed) {
    if (const std::string conflict = conflict_between(precision, numbers); !conflict.empty())
        throw InputError(conflict);
    for (const NumberRole role : {NumberRole::equations, NumberRole::state, NumberRole::clock}) {
        Unit& unit = units_[static_cast<int>(role)];
        of_role_[static_cast<int>(role)] = &unit;
        unit.owner = this;
        if (role != NumberRole::clock) {
            unit.format = format_of(role, precision, numbers);
            unit.rounding = numbers.rounding;
        } else if (!fits_double(precision, numbers)) {
            unit.format = {Precision{ScalarKind::mpfr, units_[1].format.bits + 64}, true};
        }
        const detail::Format& format = unit.format;
        unit.inputs = inputs && role != NumberRole::clock
                          ? format_of(role, inputs->precision, inputs->numbers)
                          : format;
        // Rounding through a double is harmless if that has over twice the bits (Figueroa, 1995).
        if (unit.rounding != Rounding::nearest || !format.fits_double() ||
            (format.bits > 25 && format.bits < 53))
            continue;
        unit.splitter = format.bits == 53 ? 1 : std::ldexp(1.0, 53 - format.bits) + 1;
        unit.least = std::ldexp(1.0, static_cast<int>(std::max(format.min_exponent, -900L)));
        if (format.subnormals && format.bits <= 25 && format.min_exponent > -400)
            unit.shift = std::ldexp(unit.least, 53 - format.bits);
        unit.most = std::ldexp(2 - std::ldexp(2.0, -format.bits),
                               static_cast<int>(std::min(format.max_exponent, 900L)));
    }
    if (!inputs && numbers.state_precision.value_or(precision) == precision) of_role_[1] = of_role_[0];
    restart_draws(0, 0);
}

void Emulation::restart_draws(long step, int stream) {
    counter_ = mixed(mixed(seed_ + 1) + 4 * step + stream);
}

double Emulation::draw() {
    return static_cast<double>(mixed(counter_ += 0x9e3779b97f4a7c15) >> 11) * 0x1p-53;
}

}  // namespace ulpine
