#pragma once

#include <map>

#include "lib/proof/checker.hpp"
#include "lib/series/evaluator.hpp"
#include "lib/series/series_kernel.hpp"
#include "lib/series/series_plan.hpp"

namespace ulpine::detail::reference {

// Offers a checker Taylor polynomials from the fast kernels, and learns from its verdicts how long they may
// be. No proof rests on anything here. Lengths are log sizes on the checker's clock.
class Proposer {
public:
    Proposer(const System& system, const Checker& checker, int bits);

    // Proves one more step. False if only a bridge can go on.
    bool advance(Checker& checker);

    // Of the last step that was tried.
    double log_length() const { return log_length_; }

    void transfer(Archive& archive) {
        archive(log_length_, log_expected_, log_longest_, growth_, order_limit_, floors_);
    }

private:
    struct Series {
        std::shared_ptr<const std::vector<Expr>> equations;
        SeriesPlan plan;
        std::vector<Mpfr> slots;
        std::unique_ptr<Evaluator<Mpfr>> evaluator;
        std::unique_ptr<SeriesKernel<Mpfr>> kernel;
    };

    Series& series_of(const std::shared_ptr<const std::vector<Expr>>& equations);
    void set_targets(const Checker& checker);
    double expand(Series& series, double log_limit);
    ProposedStep step_of(const Series& series, const Checker& checker, double log_length) const;

    int bits_;
    Mpfr span_;
    std::map<const void*, Series> known_;

    // The present expansion.
    std::vector<double> targets_;  // the errors that are negligible beside those already made
    int order_ = 0;
    int usable_order_ = 0;
    int scale_exponent_ = 0;

    double log_length_ = 0;
    double log_expected_ = -4;  // what the last terms allowed
    double log_longest_ = 0;    // what the checker is thought to allow
    double growth_ = 8;         // of that, at the next success
    int order_limit_ = StepSettings::order_limit;
    std::vector<double>
        floors_;  // sizes below which a variable that starts at zero needs no digits of its own
};

}  // namespace ulpine::detail::reference
