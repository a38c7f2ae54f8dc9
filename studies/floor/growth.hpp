#pragma once

// How error grows with time, over an ensemble of starts a few units in the last place apart. Unbiased
// round-off is a random walk, and grows as the square root of time (Brouwer's law); a bias grows as time.

#include "studies/floor/floor.hpp"

namespace ulpine {

struct GrowthOptions {
    FloorGrid grid{};  // where it is empty: double, and the method's own choice of step and order
    std::string metric = state_metric;
    std::optional<Expr> tolerance{};
    int members = 32;
    JobPlacement placement{};                // without shards
    ProofMode proof = ProofMode::automatic;  // nothing here is proved, so `required` throws ProofError
};

struct GrowthPoint {
    Mpfr elapsed{};
    Mpfr rms{};                        // over the ensemble
    Mpfr mean{};                       // with its sign; for the state, of the variable in which it is largest
    std::optional<Mpfr> truncation{};  // of the same steps, or tolerance, in far more bits
};

enum class GrowthKind {
    unknown,  // too few points or members, or no error above the last place
    bounded,
    unbiased,
    mixed,
    biased,
    truncation,
    chaotic,
};

std::string_view name_of(GrowthKind kind);

struct GrowthCurve {
    Recipe recipe{};
    std::vector<GrowthPoint> points{};  // ten a decade, up to where the first member ended
    long steps = 0;                     // of one member
    std::string failure{};

    std::optional<LineFit> fit{};  // log10 rms against log10 elapsed, over the last two decades
    double fit_from = 0;           // log10 elapsed
    double fit_to = 0;
    double exponent_error = 0;  // the standard error of the slope, by leaving out each member in turn
    GrowthKind kind = GrowthKind::unknown;
};

struct GrowthResult {
    std::string metric{};
    int members = 0;
    std::vector<GrowthCurve> curves{};
    std::vector<std::string> warnings{};
    ProofStatus proof{};  // why there is none
};

// An invariant is measured against each member's own start, and the state against a far wider run from it.
GrowthResult study_growth(const Job& job, const GrowthOptions& options, const Progress& progress = {});

}  // namespace ulpine
