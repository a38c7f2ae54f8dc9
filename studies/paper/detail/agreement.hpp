#pragma once

// When one of our numbers agrees with a printed one. An erratum explains a difference only if it bounds
// our value on both sides, and the bounds hold. Where it cannot, the entry is not comparable.

#include "studies/paper/detail/run_cache.hpp"

namespace ulpine::paper {

// The energy's mean and maximum, and in the dipole the moment's.
std::vector<Comparison> compare_run(const PrintedSheetRun& printed, const Measurement& ours, bool full);
std::vector<Comparison> compare_run(const PrintedDipoleRun& printed, const Measurement& ours, bool full);

// Bounce, drift, and the two of Walt's formulas.
std::vector<Comparison> compare_cell(const PrintedPeriods& printed, const PeriodCell& ours);

// Those of an electron that starts from p = v + A where v - A is meant, and so flies off at v + 2A.
struct WrongSignErrors {
    double energy;
    TailError moment;
};
WrongSignErrors wrong_sign_errors(const Case& problem);

// The worst agreement among them, in words.
std::string worst_agreement(std::span<const Comparison> comparisons);

// Notes that count the item's comparisons, and state the errata that they cite.
void add_tally(PaperItem& item);

}  // namespace ulpine::paper
