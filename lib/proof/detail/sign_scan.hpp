#pragma once

#include "lib/proof/detail/formulas.hpp"

namespace ulpine::detail::proof {

// An s such that the function has the sign `side` on all of [from, s], or `from` if not even its first value
// can be shown to. It is 1, or near the first place where the model cannot be told from zero.
Mpfr keeps_sign_until(const Enclosure& function, int side, const Mpfr& from);

}  // namespace ulpine::detail::proof
