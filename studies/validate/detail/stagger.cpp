// The hypothesis that a row's velocities belong to another time than its positions, as in leapfrog and Boris
// codes. It is tested from row to row, so that it holds whether or not the code began with a half step. Such
// a method also errs in its frequency, at second order; that is fitted beside the offset, as a force that is
// slightly too strong or weak.

#include <numeric>

#include "lib/expr/constant.hpp"
#include "lib/kernels/state_functions.hpp"
#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

using Numbers = std::vector<double>;

double inner(const Numbers& a, const Numbers& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// The offset is in radians of the motion: the time times `rate`.
struct StaggerFit {
    double offset = 0;
    double excess_force = 0;
    double remainder = 0;  // the norm of what neither explains
    double by_offset = 0;  // the norm of what only the offset explains
    double by_force = 0;
};

class StaggerTest {
public:
    StaggerTest(const Interpretation& assumed, const Progress& progress)
        : assumed_(assumed),
          system_(assumed.problem.system),
          progress_(progress),
          slopes_(system_.size(), system_.derivatives, 64) {
        std::vector<bool> paired(system_.size());
        for (int i = 0; i < system_.size(); ++i) {
            const Expr& slope = system_.derivatives[i];
            if (slope.kind() != Expr::Kind::variable || slope.index() == i || paired[i] ||
                paired[slope.index()])
                continue;
            paired[i] = paired[slope.index()] = true;
            pairs_.emplace_back(i, slope.index());
        }
        measure_motion();
        if (std::isnormal(rate_)) choose_rows();
    }

    double rate() const { return rate_; }

    // How much the acceleration changes over the chosen rows, relative to its size; at most 1. A mere
    // reversal, as in rows half a period apart, shows nothing new.
    double turn() {
        Numbers first;
        double change = 0;
        double size = 0;
        for (const std::size_t row : rows_) {
            evaluate_slopes(assumed_.time(row), state_of(row));
            Numbers now;
            now.reserve(pairs_.size());
            for (const auto& [position, velocity] : pairs_)
                now.push_back(static_cast<double>(slopes_[velocity]));
            if (first.empty()) first = now;
            size = std::max(size, inner(now, now));
            change =
                std::max(change, inner(now, now) + inner(first, first) - 2 * std::abs(inner(now, first)));
        }
        return size > 0 ? std::sqrt(std::min(1.0, change / size)) : 0;
    }

    // Gauss-Newton steps. None if the rows agree without an offset, or no offset of a sane size fits.
    std::optional<StaggerFit> fit() {
        constexpr double nudge = 1e-6;
        if (rows_.size() < 4) return std::nullopt;
        StaggerFit found;
        for (int iteration = 0;; ++iteration) {
            const Numbers rest = residuals(found.offset, found.excess_force);
            found.remainder = std::sqrt(inner(rest, rest));
            if (iteration == 0 && !(found.remainder > 1e-7)) return std::nullopt;
            Numbers a = residuals(found.offset + nudge, found.excess_force);
            Numbers b = residuals(found.offset, found.excess_force + nudge);
            for (std::size_t i = 0; i < rest.size(); ++i) {
                a[i] = (a[i] - rest[i]) / nudge;
                b[i] = (b[i] - rest[i]) / nudge;
            }
            const double aa = inner(a, a);
            const double ab = inner(a, b);
            const double bb = inner(b, b);
            const double determinant = aa * bb - ab * ab;
            found.by_offset = std::abs(found.offset) * std::sqrt(determinant / bb);
            found.by_force = std::abs(found.excess_force) * std::sqrt(determinant / aa);
            const double step = (ab * inner(b, rest) - bb * inner(a, rest)) / determinant;
            const double force_step = (ab * inner(a, rest) - aa * inner(b, rest)) / determinant;
            const double progress = std::abs(step) * std::sqrt(aa) + std::abs(force_step) * std::sqrt(bb);
            if (iteration == 5 || progress < 0.05 * found.remainder) return found;
            found.offset += step;
            found.excess_force += force_step;
            if (!(std::abs(found.offset) < 1.5 && std::abs(found.excess_force) < 0.5)) return std::nullopt;
        }
    }

    // The row's state with its velocities taken back by the offset, by the midpoint rule.
    Numbers synchronised(std::size_t row, double offset) {
        const double lead = offset / rate_;
        Numbers state = state_of(row);
        Numbers middle = state;
        evaluate_slopes(assumed_.time(row), state);
        for (const auto& [position, velocity] : pairs_) {
            middle[position] += lead / 2 * state[velocity];
            middle[velocity] -= lead / 2 * static_cast<double>(slopes_[velocity]);
        }
        evaluate_slopes(assumed_.time(row) + lead / 2, middle);
        for (const auto& [position, velocity] : pairs_)
            state[velocity] -= lead * static_cast<double>(slopes_[velocity]);
        return state;
    }

private:
    Numbers state_of(std::size_t row) const {
        Numbers state(system_.size());
        for (std::size_t column = 0; column < state.size(); ++column)
            state[assumed_.variables[column]] = assumed_.value(row, column);
        return state;
    }

    void evaluate_slopes(double time, const Numbers& state) {
        slopes_.evaluate(Mpfr(time), std::vector<Mpfr>(state.begin(), state.end()));
    }

    void measure_motion() {
        double acceleration = 0;
        for (std::size_t row = 0; row < assumed_.times.size() && !pairs_.empty(); ++row) {
            const Numbers state = state_of(row);
            evaluate_slopes(assumed_.time(row), state);
            for (const auto& [position, velocity] : pairs_) {
                speed_ = std::hypot(speed_, state[velocity]);
                acceleration = std::hypot(acceleration, static_cast<double>(slopes_[velocity]));
            }
        }
        rate_ = acceleration / speed_;
    }

    // About a radian apart. The first row is left out, since many codes write it before their half step.
    void choose_rows() {
        const std::size_t count = assumed_.times.size();
        const double gap = std::min(1 / rate_, std::abs(assumed_.time(count - 1) - assumed_.time(0)) / 12);
        for (std::size_t row = 1; row < count && rows_.size() < 8; ++row) {
            if (rows_.empty() || std::abs(assumed_.time(row) - assumed_.time(rows_.back())) > gap)
                rows_.push_back(row);
        }
    }

    // By how much a run from each chosen row misses the next. NaN where it does not get there.
    Numbers residuals(double offset, double excess_force) {
        System system = system_;
        for (const auto& [position, velocity] : pairs_)
            system.derivatives[velocity] *= exactly(Mpfr(1 + excess_force));
        Numbers all;
        for (std::size_t i = 0; i + 1 < rows_.size(); ++i) {
            const double from = assumed_.time(rows_[i]);
            const double to = assumed_.time(rows_[i + 1]);
            const Numbers first = synchronised(rows_[i], offset);
            Rows reached;
            if (std::isfinite(inner(first, first))) {
                system.start = exactly(Mpfr(from));
                for (int j = 0; j < system.size(); ++j) system.initial[j] = exactly(Mpfr(first[j]));
                reached = states_at(system, {to}, 2000, progress_);
            }
            if (reached.empty()) reached.emplace_back(system.size(), NAN);
            const Numbers next = synchronised(rows_[i + 1], offset);
            const double weight = 1 / (speed_ * std::max(1.0, rate_ * std::abs(to - from)));
            for (const auto& [position, velocity] : pairs_) {
                all.push_back(weight * rate_ * (reached[0][position] - next[position]));
                all.push_back(weight * (reached[0][velocity] - next[velocity]));
            }
        }
        return all;
    }

    const Interpretation& assumed_;
    const System& system_;
    const Progress& progress_;
    StateFunctions slopes_;
    std::vector<std::pair<int, int>> pairs_;  // a position and its velocity
    double speed_ = 0;
    double rate_ = 0;  // the typical acceleration over the typical speed
    std::vector<std::size_t> rows_;
};

}  // namespace

std::optional<Hypothesis> find_stagger(const Subject& subject, const Interpretation& assumed) {
    if (std::ssize(assumed.variables) < assumed.problem.system.size()) return std::nullopt;
    StaggerTest test(assumed, subject.progress);
    const std::optional<StaggerFit> fit = test.fit();
    if (!fit || std::abs(fit->offset) < 1e-6) return std::nullopt;
    // Under a steady force Euler's method is a leapfrog, so the less the force changes, the closer the fit
    // must be.
    if (!(fit->by_offset * std::pow(test.turn(), 2) > 5 * fit->remainder)) return std::nullopt;
    // Two free numbers can mimic other errors, but not with the sizes that a step would give them.
    const std::optional<Particle>& particle = assumed.problem.particle;
    const double allowed_force =
        4 * fit->offset * fit->offset + (particle ? 1.5 * (approximate(particle->gamma) - 1) : 0);
    if (std::abs(fit->excess_force) > allowed_force && fit->by_force > 2 * fit->remainder)
        return std::nullopt;
    const double lead = fit->offset / test.rate() / assumed.time_factor;
    if (std::abs(lead) > 0.75 * std::abs(assumed.times[2] - assumed.times[1])) return std::nullopt;

    const std::string unit = subject.columns.time.unit.empty() ? "" : " " + subject.columns.time.unit;
    Hypothesis found{
        Cause::staggered_velocity, assumed,
        "The velocities belong to a time " + number_text(std::abs(lead), 3) + unit +
            (lead < 0 ? " before" : " after") +
            " that of the positions, as in a Boris or leapfrog code with a step of " +
            number_text(2 * std::abs(lead), 3) + unit + ". That offset explains " +
            digits_text(100 * (1 - fit->remainder / std::hypot(fit->by_offset, fit->remainder))) +
            "% of the mismatch from row to row. Start with a half step, and write the mean of the "
            "velocities on either side of each position."};
    for (std::size_t row = 0; row < assumed.times.size(); ++row) {
        const Numbers state = test.synchronised(row, fit->offset);
        for (std::size_t column = 0; column < state.size(); ++column)
            found.assumed.values[row][column] = state[assumed.variables[column]] / assumed.factors[column];
    }
    return found;
}

}  // namespace ulpine::detail::validation
