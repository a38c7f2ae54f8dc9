#pragma once

#include "lib/reference/reference.hpp"

namespace ulpine::detail::validation {

// A solver that stops at an event writes rows there from before and after it, and at a time that is a little
// off. So a row within a millionth of the span from a reset may be on either side of it.
class Jumps {
public:
    Jumps(const Problem& problem, const Expr& until, const ReferenceOptions& options,
          const Progress& progress);

    // If the reference at this time is nearer to the row's values on the other side of a reset, takes it
    // there. The values are of these variables.
    void choose_side(const Mpfr& time, std::span<const int> variables, std::span<const Mpfr> values,
                     std::vector<Mpfr>& reference) const;

private:
    struct Jump {
        Mpfr time;
        std::vector<Mpfr> change;
    };

    std::vector<Jump> jumps_;  // by rising time
    Mpfr reach_, tie_;
    bool is_forward_ = true;
};

}  // namespace ulpine::detail::validation
