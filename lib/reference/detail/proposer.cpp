#include "lib/reference/detail/proposer.hpp"

#include "lib/integrate/methods/ps_rules.hpp"
#include "lib/kernels/bound_tape.hpp"

namespace ulpine::detail::reference {
namespace {

// In bits: from the working precision up to the last terms, and from there up to the defect that is accepted.
constexpr double truncation_margin = 4;
constexpr double defect_margin = 16;
// A step may add this share of the errors that are already there.
constexpr double negligible_share = -46;

// A small part of what each variable that starts at zero may reach, by its equation over the whole span.
std::vector<double> floors_of(const System& system, const Checker& checker) {
    Tape tape(system.size());
    std::vector<int> results;
    results.reserve(system.size());
    for (const Expr& derivative : system.derivatives) results.push_back(tape.add(derivative));
    ConstantEvaluator constants;
    std::vector<Interval> slots;
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (slot < system.size())
            slots.push_back(Interval::of(checker.centre()[slot]));
        else if (slot == tape.time_slot())
            slots.push_back(checker.time_at({Mpfr(0), Mpfr(1)}));
        else
            slots.push_back(tape.content(slot).is_constant()
                                ? constants.enclose(tape.content(slot), WorkingBits::current())
                                : Interval());
    }
    for (const auto& [op, result, left, right] : tape.instructions())
        slots[result] = enclose(op, slots[left], slots[right]);
    std::vector<double> floors;
    double least = 0;
    for (const int result : results) {
        floors.push_back(std::min(log_size(magnitudes(slots[result] * checker.span()).high), 0.0) - 16);
        if (!is_zero_size(floors.back())) least = std::min(least, floors.back());
    }
    for (std::size_t i = 0; i < floors.size(); ++i)
        floors[i] = checker.centre()[i] != 0  ? zero_log_size
                    : is_zero_size(floors[i]) ? least - 32
                                              : floors[i];
    return floors;
}

}  // namespace

Proposer::Proposer(const System& system, const Checker& checker, int bits) : bits_(bits) {
    const WorkingBits width(bits);
    span_ = checker.span().middle();
    floors_ = floors_of(system, checker);
    log_expected_ = std::min(0.0, -log_size(span_)) - 2;
}

Proposer::Series& Proposer::series_of(const std::shared_ptr<const std::vector<Expr>>& equations) {
    if (const auto found = known_.find(equations.get()); found != known_.end()) return found->second;
    if (known_.size() >= 16) known_.clear();
    Series series{equations, make_series_plan(*equations), {}, nullptr, nullptr};
    Rounder<Mpfr> round;
    series.slots = make_slots(series.plan.tape, round);
    series.evaluator = make_evaluator<Mpfr>(series.plan.tape.instructions());
    series.kernel = make_kernel<Mpfr>(series.plan.program, Arithmetic::tuned);
    return known_.emplace(equations.get(), std::move(series)).first->second;
}

void Proposer::set_targets(const Checker& checker) {
    const std::vector<Mpfr> radii = checker.radii();
    targets_.clear();
    for (std::size_t i = 0; i < radii.size(); ++i) {
        if (log_size(checker.centre()[i]) > floors_[i]) floors_[i] = zero_log_size;
        targets_.push_back(
            std::max(log_size(radii[i]) + negligible_share, floors_[i] + truncation_margin - bits_));
    }
}

// Returns the length that the last terms allow, up to the limit.
double Proposer::expand(Series& series, double log_limit) {
    SeriesKernel<Mpfr>& kernel = *series.kernel;
    const std::size_t size = targets_.size();
    double expected = std::min(log_expected_, log_limit);
    // The order is chosen for the bits of a step's change, which near a singularity are far fewer than the
    // state's.
    double wanted_bits = 24;
    for (std::size_t i = 0; i < size; ++i) {
        const double value = log_size(series.slots[i]), target = std::max(value - bits_, targets_[i]);
        const double change = log_size(series.slots[series.plan.program.integrals[i].derivative_slot]) +
                              expected + log_size(span_);
        wanted_bits = std::max(wanted_bits, (is_zero_size(change) ? value : change + 6) - target);
        if (is_zero_size(value) && !is_zero_size(floors_[i])) wanted_bits = bits_;
    }
    usable_order_ = order_ =
        std::clamp(kernel.best_order(std::min<double>(wanted_bits, bits_)), 8, std::max(order_limit_, 8));
    const double margin = kernel.tapers() ? std::clamp(10.0 / order_, 0.02, 0.2) : ps_rules::reach;
    std::vector<std::vector<double>> sizes(4, std::vector<double>(series.plan.output_slots.size()));
    for (int attempt = 0; attempt < 8; ++attempt) {
        const double log_duration = expected + log_size(span_);
        scale_exponent_ = floor_to_int(log_duration + 0.5);
        kernel.expand(series.slots.data(), {order_, scale_exponent_,
                                            from_log_size<double>(log_duration - scale_exponent_ + margin +
                                                                  (log_expected_ > expected + 1 ? 1 : 0.2))});
        kernel.log_sizes(1, sizes[1].data());
        kernel.log_sizes(2, sizes[2].data());
        double allowed = ps_rules::unbounded;
        for (const int k : {order_, order_ - 1}) {
            kernel.log_sizes(k, sizes[3].data());
            for (std::size_t i = 0; i < size; ++i) {
                if (is_zero_size(sizes[3][i])) continue;
                if (is_infinite_size(sizes[3][i])) {
                    usable_order_ = 0;
                    return expected;
                }
                const ps_rules::Leading<double> leading{log_size(series.slots[i]), sizes[1][i], sizes[2][i]};
                allowed = std::min(allowed, ps_rules::longest(leading, sizes[3][i], ps_rules::inverse_gaps(k),
                                                              {truncation_margin - bits_, targets_[i]}));
            }
        }
        log_expected_ = std::clamp(allowed + scale_exponent_ - log_size(span_), expected - 4.0 * bits_, 0.0);
        const double wanted = std::min(log_expected_, log_limit);
        // Far from its scale, an expansion has been tapered too much or has underflowed.
        if (wanted < expected + margin + 0.5 && wanted > expected - 16)
            return std::min(wanted, expected + margin);
        expected = wanted;
    }
    return expected - 1;
}

ProposedStep Proposer::step_of(const Series& series, const Checker& checker, double log_length) const {
    const Rational rest = checker.horizon() - checker.clock();
    ProposedStep step{exactly(from_log_size<Mpfr>(log_length)).value(), {}, order_, {}};
    if (step.length * 65 > rest * 64) step.length = rest;
    const Mpfr duration = span_ * Interval::of(step.length).low, tau = ldexp(duration, -scale_exponent_);
    std::vector<Mpfr> powers{tau};
    powers.reserve(usable_order_);
    for (int k = 1; k < usable_order_; ++k) powers.emplace_back(powers.back()) *= tau;
    for (std::size_t i = 0; i < targets_.size(); ++i) {
        std::vector<Mpfr>& terms = step.terms.emplace_back();
        terms.reserve(powers.size());
        for (int k = 1; k <= usable_order_; ++k)
            terms.emplace_back(series.kernel->coefficient(static_cast<int>(i), k)) *= powers[k - 1];
        // Where there is no series, a straight line will do for a short way.
        if (terms.empty())
            terms.push_back(duration * series.slots[series.plan.program.integrals[i].derivative_slot]);
        double scale = log_size(series.slots[i]);
        for (std::size_t k = 0; k < std::min<std::size_t>(terms.size(), 2); ++k) {
            if (is_finite(terms[k])) scale = std::max(scale, log_size(terms[k]));
        }
        step.log_tolerances.push_back(std::max(scale + truncation_margin - bits_, targets_[i]) +
                                      defect_margin);
    }
    return step;
}

bool Proposer::advance(Checker& checker) {
    const WorkingBits width(bits_);
    const auto equations = checker.equations();
    if (!equations) return false;
    Series& series = series_of(equations);
    std::ranges::copy(checker.centre(), series.slots.begin());
    series.slots[series.plan.tape.time_slot()] = checker.time_at(Interval::of(checker.clock())).middle();
    series.evaluator->evaluate(series.slots.data());
    set_targets(checker);
    const double log_rest = log_size(Interval::of(Rational(checker.horizon() - checker.clock())).high) + 0.01;
    const double last = log_length_;
    const double first = log_length_ = expand(series, std::min(log_longest_, log_rest));
    const bool was_limited = first >= log_longest_ - 0.01;
    double length = first;
    for (int failures = 0; length > first - 8.0 * bits_ - 2000; ++failures) {
        const ProposedStep step = step_of(series, checker, length);
        const auto [kind, excess] = checker.check(step);
        if (kind == StepVerdict::needs_bridge) return false;
        if (kind == StepVerdict::proved) {
            // Steps that close in on a singularity go on shrinking at the same rate.
            const double trend = failures > 0 && length < last - 0.5 ? std::max(length - last, -2.0) : 0;
            log_length_ = length;
            if (failures > 0 || excess > 0) growth_ = trend < 0 ? 0.1 : 0.01;
            log_longest_ = failures > 0 || was_limited ? length + trend + growth_
                                                       : std::max(length + growth_, log_longest_);
            if (excess > 0) log_longest_ = length - std::min(0.1 * excess, 1.0);
            growth_ = std::min(1.5 * growth_, 1.0 * bits_);
            // Steps that the growth of errors keeps short need fewer terms.
            if (excess > 0) order_limit_ = order_;
            if (order_limit_ < StepSettings::order_limit) {
                const int change = 1 + order_ / 16;
                order_limit_ = log_expected_ > length + 0.3 ? order_ - change
                               : order_limit_ > order_      ? StepSettings::order_limit
                                                            : order_ + change;
            }
            return true;
        }
        order_limit_ = kind == StepVerdict::too_long ? order_ : StepSettings::order_limit;
        const double by_excess = excess > 0 && excess < bits_ ? excess / order_ + 0.1 : 1;
        length -= failures == 0
                      ? by_excess
                      : std::max(by_excess, failures < 6 ? 0.5 * failures : std::exp2(failures - 4));
    }
    return false;
}

}  // namespace ulpine::detail::reference
