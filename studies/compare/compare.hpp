#pragma once

// Work against precision: what each method pays for each error.

#include "studies/floor/floor.hpp"

namespace ulpine {

struct CompareOptions {
    std::vector<Precision> precisions{Precision{}};
    std::vector<Arithmetic> arithmetics{Arithmetic::tuned};
    std::vector<Method> methods{Method::ps, Method::rk4, Method::rk45, Method::rkg};
    std::vector<int> stages{2};  // of RKG
    std::string metric = state_metric;
    std::vector<Expr> targets{};  // if empty, four that span the widest precision
    double seconds = 0.5;         // a curve ends before a run that would take longer
    int threads = 0;              // 0: all cores
    ProofMode proof = ProofMode::automatic;
    std::vector<NumberOptions> numbers{NumberOptions{}};
    Norm norm = Norm::scale;  // of the state
};

// One run. A method that can adapt has a tolerance, and any other a step.
struct WorkPoint {
    Recipe recipe{};
    Mpfr error{};  // infinite if the run failed
    long steps = 0;
    double seconds = 0;  // of processor time
    std::string failure{};
    Mpfr spread{};  // in stochastic rounding, where the error is a mean over seeds
};

// The cost of one target: measured, or estimated, or neither if the method does not get there.
struct MatchedCost {
    std::optional<WorkPoint> run{};                   // the cheapest that met it
    std::optional<double> estimated_log10_seconds{};  // from the method's order, for a run too long to make
};

struct WorkCurve {
    Recipe recipe{};                     // with no step or tolerance
    std::vector<WorkPoint> points{};     // from loose to tight
    bool out_of_time = false;            // otherwise it ends at its floor
    std::vector<MatchedCost> matched{};  // one for each target
};

struct CompareResult {
    std::string metric{};
    Mpfr end_time{};
    int reference_digits = 0;
    std::vector<Mpfr> targets{};
    std::vector<WorkCurve> curves{};  // by precision, then arithmetic, method and stages
    ProofStatus proof{};              // of the reference
    Norm norm = Norm::scale;
};

// Of the job's [run] keys, `until`, `tether` and `formulation` count. Throws InputError, or IntegrationError
// if the problem has no reference, or none with a required proof.
CompareResult compare_methods(const Job& job, const CompareOptions& options, const Progress& progress = {});

}  // namespace ulpine
