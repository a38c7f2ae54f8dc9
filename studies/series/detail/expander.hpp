#pragma once

#include "lib/expr/frozen_tape.hpp"
#include "lib/integrate/system.hpp"
#include "lib/series/series_plan.hpp"
#include "precision/mpfr.hpp"
#include "studies/series/detail/exact.hpp"

namespace ulpine::detail::inline of_series_study {

template <class T>
using SeriesRows = std::vector<std::vector<T>>;  // [series][order]

// Where a series starts.
template <class T>
struct SeriesPoint {
    T time;
    std::vector<T> values;  // the variables; then, if untethered, the plan's auxiliaries
};

// Runs a system's recurrences over Exact, or over Mpfr at the WorkingBits.
class Expander {
public:
    // `direction` is the sign of the step. It decides the side of a kink at the very start.
    Expander(const System& system, int direction);

    const System& system() const { return system_; }
    const SeriesPlan& plan() const { return plan_; }
    bool has_kinks() const { return !switches_.empty(); }

    template <class T>
    SeriesPoint<T> start() const;

    // The variables' series, then the auxiliaries'. Throws IntegrationError, naming the term, if there
    // is no series at that point.
    template <class T>
    SeriesRows<T> expand(const SeriesPoint<T>& point, int order) const;

    SeriesRows<Mpfr> expand_at_start(int order, int bits) const;

    // An estimate of the cost of expand(), in short MPFR multiply-adds: some 25 million a second.
    double work(int order, int bits) const;

private:
    template <class T>
    void evaluate(std::vector<T>& slots, const std::vector<bool>& held) const;
    template <class T>
    void choose_sides(std::vector<T>& slots, std::vector<bool>& held) const;

    System system_;
    int direction_;
    std::vector<Expr> switches_;  // the argument of each sign()
    SeriesPlan plan_;
    Switches branches_;
};

// The cost of one operation at this width, in the unit of Expander::work.
double operation_work(int bits);

// Each coefficient times its power of the step.
template <class T>
std::vector<T> terms_at(std::vector<T> coefficients, const T& step) {
    T power(1);
    for (std::size_t k = 1; k < coefficients.size(); ++k) coefficients[k] *= power *= step;
    return coefficients;
}

}  // namespace ulpine::detail::inline of_series_study
