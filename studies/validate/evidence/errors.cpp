#include "studies/validate/evidence/errors.hpp"

#include <algorithm>
#include <cmath>

namespace ulpine::detail::validation {

Real inner(const Errors& a, const Errors& b) {
    Real sum = 0;
    for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) sum += a[i] * b[i];
    return sum;
}

Errors minus(Errors a, const Errors& b, Real factor) {
    a.resize(std::min(a.size(), b.size()));
    for (std::size_t i = 0; i < a.size(); ++i) a[i] -= factor * b[i];
    return a;
}

Real length(const Errors& errors) { return std::sqrt(inner(errors, errors)); }

Real largest(const Errors& errors) {
    Real most = 0;
    for (const Real error : errors) most = std::isnan(error) ? HUGE_VALL : std::max(most, std::abs(error));
    return most;
}

Real cosine(const Errors& a, const Errors& b) {
    const Real lengths = length(a) * length(b);
    return lengths > 0 ? inner(a, b) / lengths : 0;
}

// Modified Gram-Schmidt.
PatternFit fit_patterns(Errors errors, std::vector<Errors> patterns, const std::vector<bool>& is_fitted) {
    const auto over = [&](bool fitted, const Errors& a, const Errors& b) {
        Real sum = 0;
        for (std::size_t i = 0; i < errors.size(); ++i) sum += is_fitted[i] == fitted ? a[i] * b[i] : 0;
        return sum;
    };
    PatternFit fit;
    std::vector<Errors> basis;
    for (Errors& pattern : patterns) {
        const Real whole = over(true, pattern, pattern);
        for (const Errors& earlier : basis)
            pattern = minus(pattern, earlier, over(true, pattern, earlier) / over(true, earlier, earlier));
        const Real own = over(true, pattern, pattern);
        fit = {};
        if (!(own > 1e-10L * whole)) continue;  // the rest of it is its round-off
        fit = {over(true, errors, pattern) / own, std::sqrt(own)};
        errors = minus(errors, pattern, fit.last_factor);
        basis.push_back(std::move(pattern));
    }
    fit.rest = std::sqrt(over(true, errors, errors));
    fit.held_out = std::sqrt(over(false, errors, errors));
    return fit;
}

RoundNumber round_number_near(Real value, Real share) {
    if (!std::isnormal(value)) return {};
    for (int digits = 1; digits <= 4; ++digits) {
        const Real place = std::pow(10.0L, std::floor(std::log10(std::abs(value))) + 1 - digits);
        const Real near = std::round(value / place) * place;
        if (2 * std::abs(near - value) < share * place) return {near, digits};
    }
    return {};
}

}  // namespace ulpine::detail::validation
