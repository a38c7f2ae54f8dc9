// A reference for the true errors, within a bound on work: the series must not wait for it.

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/reference/reference.hpp"
#include "lib/run/integration.hpp"
#include "precision/errors.hpp"
#include "studies/series/detail/parts.hpp"

namespace ulpine::detail::inline of_series_study {
namespace {

class TrueRuns {
public:
    TrueRuns(const Problem& problem, const Expander& expander, std::vector<Expr> offsets,
             const Monitor& monitor)
        : problem_{expander.system(), {}, problem.particle},
          expander_(expander),
          offsets_(std::move(offsets)),
          progress_{.monitor = monitor} {
        // A late start must not swallow the step.
        const double ratio = log10_of(evaluate(problem_.system.start / offsets_[0], 24));
        time_bits_ = static_cast<int>(std::clamp(3.33 * ratio, 0.0, 1e5));
    }

    // A run takes about one order for three bits, and its kernel is several times the generic one.
    double affordable_steps(int count, int digits) const {
        const int bits = bits_for(digits);
        const double sampling = operation_work(bits) * count * problem_.system.size() * bits / 3;
        return (6e7 - sampling) / (expander_.work(bits / 3, bits) / 4 + 1000);
    }

    struct Reach {
        int count;
        long steps;
        std::string shortfall;
    };
    // How many of the points a cheap run reaches in so many steps.
    Reach reach(int count, long steps) const {
        RunSettings settings;
        settings.precision = {ScalarKind::mpfr, 64 + time_bits_};
        settings.until = time(count);
        const auto probe = start_integration(problem_, settings, {.monitor = progress_.monitor});
        probe->advance(steps);
        const RunResult end = probe->result();
        if (end.outcome == Outcome::interrupted) throw Interrupted();
        if (end.outcome == Outcome::finished) return {count, end.counts.steps, {}};
        const Expr reached = exactly(end.t) - problem_.system.start;
        const auto is_passed = [&](const Expr& offset) { return approximate(reached / offset) > 1 + 1e-9; };
        return {static_cast<int>(std::ranges::count_if(offsets_, is_passed)), end.counts.steps,
                end.outcome == Outcome::failed
                    ? "a reference run " + end.failure
                    : "a reference run would take too long past t = " + to_decimal(end.t, 6)};
    }

    TrueSolution solve(int count, int digits) const {
        TrueSolution truth;
        if (count == 0) return truth;
        const ReferenceOptions options{.digits = digits, .max_bits = bits_for(digits) + 1000, .threads = 1};
        ReferenceStream stream(problem_, time(count), options, progress_);
        do {
            truth.points.clear();
            Sample sample;
            for (int i = 1; i <= count && stream.sample_at(evaluate(time(i), stream.time_bits()), sample);
                 ++i)
                truth.points.push_back({sample.state, {}});
        } while (stream.must_repeat());

        const ScaledAccuracy& accuracy = stream.accuracy();
        truth.points.resize(accuracy.rows);
        truth.shortfall = accuracy.failure;
        for (TruePoint& point : truth.points) {
            for (const Mpfr& scale : accuracy.scales) point.uncertainty.push_back(log10_of(scale) - digits);
        }
        return truth;
    }

private:
    Expr time(int count) const { return problem_.system.start + offsets_.at(count - 1); }
    int bits_for(int digits) const { return 10 * digits / 3 + series_guard_bits + time_bits_; }

    Problem problem_;
    const Expander& expander_;
    std::vector<Expr> offsets_;
    Progress progress_;
    int time_bits_ = 0;
};

// A reference counts digits from a variable's largest value, which leaves fewer for its small ones.
int digits_lost_to_scale(const TrueSolution& truth, int digits) {
    double lost = 0;
    for (const TruePoint& point : truth.points) {
        for (std::size_t i = 0; i < point.state.size(); ++i) {
            if (point.state[i] != 0)
                lost = std::max(lost, point.uncertainty[i] + digits - log10_of(point.state[i]));
        }
    }
    return static_cast<int>(std::min(lost, 500.0));
}

}  // namespace

TrueError TruePoint::error_of(int variable, const Mpfr& value) const {
    // Three digits of an error are printed.
    const double resolved = std::ceil(uncertainty[variable]) + 3;
    const double size = log10_of(value - state[variable]);
    return size < resolved - 0.01 ? TrueError{resolved, true} : TrueError{size, false};
}

TrueSolution true_solution(const Problem& problem, const Expander& expander, std::vector<Expr> offsets,
                           int bits, const Monitor& monitor) {
    const auto count = static_cast<int>(offsets.size());
    const TrueRuns runs(problem, expander, std::move(offsets), monitor);
    const int digits = static_cast<int>((bits + series_guard_bits) * std::log10(2));
    const double steps = runs.affordable_steps(count, digits);
    if (steps < 1) return {{}, "a reference run would take too long at this size and precision"};

    const TrueRuns::Reach reach = runs.reach(count, static_cast<long>(steps));
    TrueSolution truth = runs.solve(reach.count, digits);
    const int lost = digits_lost_to_scale(truth, digits);
    if (lost > 8 && runs.affordable_steps(count, digits + lost) > static_cast<double>(reach.steps))
        truth = runs.solve(reach.count, digits + lost);
    if (truth.shortfall.empty()) truth.shortfall = reach.shortfall;
    return truth;
}

}  // namespace ulpine::detail::inline of_series_study
