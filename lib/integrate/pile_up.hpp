#pragma once

#include <optional>
#include <utility>

#include "lib/base/archive.hpp"
#include "precision/log_size.hpp"

namespace ulpine {

// Notices when the times of one event converge, as those of a bouncing ball do.
class PileUp {
public:
    // Takes the next time. Once the gaps have shrunk steadily by a third of the bits, or by 24, and tend to a
    // time that is not after `end`, returns why the run cannot go on.
    std::optional<std::string> note(const std::string& name, const Mpfr& time, const Mpfr& end, int bits) {
        const Mpfr gap = time - std::exchange(last_, time), before = std::exchange(gap_, gap);
        if (++count_ == 1) return std::nullopt;
        if (count_ == 2 || abs(gap) >= abs(before)) {
            count_ = 2;
            longest_ = gap;
        }
        if (gap != 0 && (count_ < 6 || log_size(gap) > log_size(longest_) - std::min(bits / 3, 24)))
            return std::nullopt;
        const Mpfr rest = gap == 0 ? gap : gap * gap / (before - gap), limit = time + rest;
        if (abs(rest) > abs(end - time) + ldexp(abs(end), 8 - bits)) return std::nullopt;
        const double digits = 0.3 * std::min<double>(log_size(limit) - log_size(rest), bits - 4);
        return "the events '" + name + "' pile up toward t = " +
               to_decimal(limit, std::max(static_cast<int>(std::max(digits, 0.0)), 2));
    }

    void transfer(Archive& archive) { archive(count_, last_, gap_, longest_); }

private:
    long count_ = 0;  // of times, since the gaps began to shrink
    Mpfr last_, gap_, longest_;
};

}  // namespace ulpine
