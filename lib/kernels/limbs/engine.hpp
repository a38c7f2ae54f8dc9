#pragma once

#include <memory>
#include <span>

#include "lib/kernels/limbs/plan.hpp"

namespace ulpine::detail::limbs {

// What the formulas of one order share. A coefficient of log size s is a term of size s + lift at the reach
// of the step, and needs no digit more than `bits` below the largest term that its series has had so far.
struct Round {
    int k = 0;
    std::ptrdiff_t pitch = 0;  // of every History
    double log_reach = 0;
    std::int64_t lift = 0;
    std::int64_t bits = std::int64_t{1} << 56;

    void advance() { lift = static_cast<std::int64_t>(++k * log_reach); }

    // The digits that a sum keeps, if its first counts B^(top - 1) and its factors have `length` limbs.
    int width_for(const Formula& formula, std::int64_t top, int length) const {
        // The leading limbs of two factors may hold one bit each, so three digits give 49 good bits at least.
        constexpr int least_width = 3;
        const auto kept = static_cast<unsigned>(
            std::clamp<std::int64_t>(top * limb_bits + bits + lift - formula.peak, least_width * limb_bits,
                                     (length + 1L) * limb_bits));
        return static_cast<int>((kept + limb_bits - 1) / limb_bits);
    }
};
inline constexpr std::int64_t no_peak = -(std::int64_t{1} << 56);

// The arithmetic of cells, in one instruction set.
class Engine {
public:
    virtual ~Engine() = default;

    virtual void evaluate(std::span<Formula> formulas, const Round& round) = 0;

    // To `width` digits or a few more. The result must be neither factor.
    virtual void multiply(Cell& result, const Cell& weight, const Cell& value, int width) = 0;

    // The sum over j = 1 .. round.k of order j of a times order j of b.
    virtual void dot(Cell& result, const History& a, const History& b, const Round& round) = 0;
};

// Follows this thread's instruction_set().
std::unique_ptr<Engine> make_engine(int length);

}  // namespace ulpine::detail::limbs
