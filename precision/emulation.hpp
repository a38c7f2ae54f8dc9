#pragma once

#include <array>

#include "precision/format.hpp"
#include "precision/scalar.hpp"

namespace ulpine {

// The formats and the rounding of one run in emulated arithmetic. It must outlive its numbers.
class Emulation {
public:
    // A format in use. Of two, the wider has the higher address.
    struct Unit {
        // Rounds to nearest by Veltkamp's product, or by a shift if it is subnormal. False if neither
        // applies.
        [[gnu::always_inline]] bool rounds_quickly(double& value) const {
            const double size = std::abs(value);
            if (size >= least) [[likely]] {
                const double lifted = value * splitter;
                value = lifted - (lifted - value);
                return size <= most;
            }
            value = std::copysign((size + shift) - shift, value);
            return shift > 0;
        }

        double least = 1, most = 0, splitter = 1, shift = 0;
        detail::Format format{};
        Rounding rounding = Rounding::nearest;
        detail::Format inputs{};  // of the problem's numbers
        Emulation* owner = nullptr;
    };

    // Makes it that of the new numbers on this thread, for a while.
    class Scope {
    public:
        explicit Scope(Emulation* emulation);
        ~Scope();
        Scope(const Scope&) = delete;
        Scope& operator=(const Scope&) = delete;

    private:
        Emulation* outer_;
    };

    // Throws InputError if the options do not go with the precision.
    Emulation(const Precision& precision, const NumberOptions& numbers,
              const std::optional<InputArithmetic>& inputs = std::nullopt);
    Emulation(const Emulation&) = delete;
    Emulation& operator=(const Emulation&) = delete;

    static Emulation& current();
    static bool fits_double(const Precision& precision, const NumberOptions& numbers);

    const Unit* unit(NumberRole role) const { return of_role_[static_cast<int>(role)]; }
    bool is_stochastic() const { return units_[0].rounding == Rounding::stochastic; }

    // For the next operation in that unit.
    detail::RoundingRule rule(const Unit& unit) {
        return {unit.format, unit.rounding, unit.rounding == Rounding::stochastic ? draw() : 0, &overflowed};
    }

    // The random numbers from here on depend only on the seed and these two.
    void restart_draws(long step, int stream);

    bool overflowed = false;

private:
    double draw();

    std::array<Unit, 3> units_;
    std::array<const Unit*, 3> of_role_{};
    std::uint64_t seed_;
    std::uint64_t counter_ = 0;
};

}  // namespace ulpine
