#pragma once

// Where the error of a problem stops falling with the order, for each precision, and what sets it there.

#include "lib/base/line_fit.hpp"
#include "lib/base/progress.hpp"
#include "lib/jobs/jobs.hpp"
#include "lib/reference/metric.hpp"
#include "lib/reference/reference.hpp"
#include "studies/floor/cell.hpp"

namespace ulpine {

// The axes of a grid. The study chooses the precisions, orders and step that are left empty.
struct FloorGrid {
    static constexpr long cell_limit = 100'000;

    std::vector<Precision> precisions{};
    std::vector<Arithmetic> arithmetics{Arithmetic::plain};
    std::vector<Method> methods{Method::ps};
    std::vector<StepSize> steps{};
    std::vector<int> orders{};   // of PS
    std::vector<int> stages{2};  // of RKG
    std::vector<NumberOptions> numbers{NumberOptions{}};

    // Each precision, arithmetic, choice of numbers, method and step, the first varying slowest, with no
    // order yet. Choices that do not go with a precision are left out. Throws InputError if the grid is over
    // the limit, or nothing is left.
    std::vector<Recipe> rows() const;
    // Of any precision or state.
    int widest_bits() const;
    // Throws InputError if a method cannot solve the problem.
    void require_fit(const Job& job) const;
    // Empty for PS whose orders are left to the study.
    std::vector<int> orders_of(Method method) const;
};

struct FloorOptions {
    FloorGrid grid{};
    std::string metric = state_metric;  // or the name of an invariant
    std::optional<Expr> target{};       // an error to meet at least cost, along the axes left empty too
    JobPlacement placement{};           // only the seconds depend on it
    ProofMode proof = ProofMode::automatic;
    Norm norm = Norm::scale;  // of the state
};

// Cells that differ only in order.
struct FloorRow {
    std::vector<FloorCell> cells{};
    Floor floor{};
};

// Across the precisions of one arithmetic, method and step that reach a floor with some correct digits.
struct FloorLaw {
    Recipe recipe{};
    int precisions = 0;
    LineFit log2_floor{};  // against bits
    LineFit order{};       // against bits
};

struct TargetAdvice {
    Mpfr target{};
    std::optional<FloorCell> cheapest{};  // as measured by a run that met the target
    int bits_needed = 0;                  // extrapolated from the widest floor
};

struct FloorResult {
    std::string metric{};
    Mpfr end_time{};
    int reference_digits = 0;
    int lost_bits = 0;             // to the growth of small errors
    std::vector<FloorRow> rows{};  // in the order of FloorGrid::rows(); none from one of several shards
    std::vector<FloorLaw> laws{};
    std::optional<TargetAdvice> advice{};
    bool interrupted = false;  // then it has the cells that were complete
    ProofStatus proof{};       // of the reference
    Norm norm = Norm::scale;
};

// Of the job's [run] keys, `until`, `tether`, `staggered` and `formulation` count. A cell that fails is
// recorded. Throws InputError, or IntegrationError if the problem has no reference, or none with a required
// proof.
FloorResult study_floor(const Job& job, const FloorOptions& options, const Progress& progress = {});

// Whether two recipes differ at most in precision and order.
bool same_scheme(const Recipe& a, const Recipe& b);

}  // namespace ulpine
