#pragma once

#include <span>
#include <vector>

namespace ulpine::detail::validation {

// Errors over their scales, row after row. Their squares may be far below the range of double.
using Real = long double;
using Errors = std::vector<Real>;

// Each of these goes as far as the shorter list.
Real inner(const Errors& a, const Errors& b);
Errors minus(Errors a, const Errors& b, Real factor = 1);

Real length(const Errors& errors);
Real largest(const Errors& errors);
// Zero if either is.
Real cosine(const Errors& a, const Errors& b);

struct PatternFit {
    Real last_factor = 0;  // of the last pattern
    Real last_length = 0;  // of that part of it which the others do not span
    Real rest = 0;         // the length of what is left of the errors that were fitted
    Real held_out = 0;     // and of the others
};

// Least squares for a sum of the patterns, on those errors for which `is_fitted` holds.
PatternFit fit_patterns(Errors errors, std::vector<Errors> patterns, const std::vector<bool>& is_fitted);

// The shortest decimal, of at most four digits, that is nearer to the value than this share of its last
// place, which is then about the chance of such a match.
struct RoundNumber {
    Real value = 0;
    int digits = 0;  // zero if there is none
};
RoundNumber round_number_near(Real value, Real share);

}  // namespace ulpine::detail::validation
