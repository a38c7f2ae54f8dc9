// One step. Let P be its polynomial in s, h its duration, and y a solution. The error e = y - P obeys
// e' = A e - d, where d = P' - h f(P) is the defect, and each row of A is that of h Df at a point between P
// and y.

#include <algorithm>

#include "lib/proof/detail/proof.hpp"
#include "lib/proof/detail/sign_scan.hpp"
#include "precision/log_size.hpp"

namespace ulpine::detail::proof {
namespace {

// None of these bears on rigour. A loss is the share by which a step's bound overstates the errors, in log
// size.
constexpr int quick_jacobian_bits = 52;
constexpr int highest_jacobian_order = 36;
constexpr double wanted_loss = -28;
constexpr double worst_loss = -14;
constexpr int noise_bits = 16;

// Zero for an infinity or NaN, which only a proposal can hold.
BinaryNumber as_binary(const Mpfr& value) {
    if (mpfr_regular_p(raw(value)) == 0) return {};
    const auto* limbs = static_cast<const mp_limb_t*>(mpfr_custom_get_significand(raw(value)));
    const long count = (bits_of(value) + GMP_LIMB_BITS - 1) / GMP_LIMB_BITS;
    return {{limbs, limbs + count}, mpfr_get_exp(raw(value)) - GMP_LIMB_BITS * count, value < 0};
}

class StepCheck {
public:
    StepCheck(Checker::Proof& proof, const ProposedStep& step, const Equations& equations)
        : proof_(proof),
          step_(step),
          equations_(equations),
          size_(proof.centre.size()),
          duration_(proof.span * Interval::of(step.length)),
          start_(proof.errors.radii()) {}

    StepVerdict run() {
        if (const double excess = bound_defect(); excess > 0) return {StepVerdict::inaccurate, excess};
        if (!bound_growth()) return {StepVerdict::too_long};
        Mpfr reach(1);
        int blocked = -1;
        if (!watch_signs(reach, blocked)) return {StepVerdict::inaccurate, 0};
        if (reach == 0) {
            proof_.blocked = blocked;
            return {StepVerdict::needs_bridge};
        }
        if (reach < 1) moved_ = transition(couplings_, start_, defect_, tube_, jacobian_order_, reach);
        if (!moved_) return {StepVerdict::too_long};
        proof_.blocked = blocked;
        commit(reach, *moved_);
        return {StepVerdict::proved, moved_->log_series_loss - wanted_loss - 4};
    }

private:
    // The variables as P with these remainders, and then the time.
    std::vector<Enclosure> inputs(const Bounds& remainders, const ModelArithmetic& arithmetic) const {
        std::vector<Enclosure> all;
        all.reserve(size_ + 1);
        for (std::size_t i = 0; i < size_; ++i)
            all.push_back({{path_[i].polynomial, remainders[i]}, {Mpfr(-HUGE_VAL), Mpfr(HUGE_VAL)}});
        const Interval first = proof_.time_at(Interval::of(proof_.clock));
        const std::array<Ball, 2> line{to_ball(first), to_ball(duration_)};
        all.push_back({arithmetic.from({&*static_cast<arb_srcptr>(line[0]), 2}),
                       hull(first, proof_.time_at(Interval::of(proof_.clock + step_.length)))});
        return all;
    }

    // Makes P from the centre and the proposal. What that rounds off is an error at the start of the step.
    void read_path(const ModelArithmetic& arithmetic) {
        path_.clear();
        defect_.clear();
        for (std::size_t i = 0; i < size_; ++i) {
            std::vector<BinaryNumber> terms{as_binary(proof_.centre[i])};
            terms.reserve(step_.terms[i].size() + 1);
            for (const Mpfr& term : step_.terms[i]) terms.push_back(as_binary(term));
            const Model path = arithmetic.cut(arithmetic.from(terms));
            path_.push_back({path.polynomial});
            defect_.push_back(path.remainder);
        }
    }

    // The log sizes of what rounding to `bits` alone does to the defect. No shorter step would lessen its
    // share.
    std::vector<double> noise(int bits) const {
        const WorkingBits width(bits);
        const Bound unit(1.0, -bits);
        std::vector<Interval> box;
        box.reserve(size_ + 1);
        for (std::size_t i = 0; i < size_; ++i)
            box.push_back(Interval::around(proof_.centre[i], (path_[i].norm() * unit).to_mpfr()));
        const Interval first = proof_.time_at(Interval::of(proof_.clock));
        box.push_back(hull(first, first + duration_ * Interval::of(unit.to_mpfr())));
        std::vector<double> sizes;
        for (const Interval& slope : equations_.slopes.over_box(box).values)
            sizes.push_back(slope.is_bounded()
                                ? log_size(slope.high - slope.low) + log_size(duration_.low) + noise_bits
                                : -zero_log_size);
        return sizes;
    }

    double excess_over(const std::vector<double>& allowed) const {
        double excess = zero_log_size;
        for (std::size_t i = 0; i < size_; ++i) {
            const double limit = is_infinite_size(allowed[i]) ? zero_log_size : allowed[i];
            excess = std::max(excess, defect_[i].log_size() - std::max(limit, step_.log_tolerances[i]));
        }
        return excess;
    }

    // Returns by how much the defect misses the tolerances, in log size.
    double bound_defect() {
        double wanted = 0;
        for (std::size_t i = 0; i < size_; ++i) {
            const double size =
                std::max(log_size(proof_.centre[i]),
                         step_.terms[i].empty() ? zero_log_size : log_size(step_.terms[i][0]));
            wanted = std::max(wanted, size - step_.log_tolerances[i]);
        }
        const int most = proof_.bits + 8;
        for (int bits = static_cast<int>(std::min<double>(wanted + 36, most));; bits = most) {
            arithmetic_ = {{bits, step_.order}};
            read_path(arithmetic_);
            const auto slopes = equations_.slopes.over_step(inputs(Bounds(size_), arithmetic_), arithmetic_);
            // With too few bits it may be their rounding that fails, so all are tried.
            const auto is_noisy = [&] {
                return bits < most &&
                       !std::ranges::equal(noise(bits), step_.log_tolerances, std::less_equal());
            };
            if (!slopes.is_defined() && is_noisy()) continue;
            if (!slopes.is_defined()) return -zero_log_size;
            const Model duration = arithmetic_.constant(to_ball(duration_));
            for (std::size_t i = 0; i < size_; ++i) {
                const Model defect = arithmetic_.difference(
                    path_[i].slope(), arithmetic_.product(duration, slopes.values[i].model));
                defect_[i] += defect.size();
            }
            double excess = excess_over(step_.log_tolerances);
            if (excess > 0 && is_noisy()) continue;
            if (excess > 0 && bits == most) excess = excess_over(noise(proof_.bits));
            return excess;
        }
    }

    // Finds a tube about P that no solution leaves: one in which A is so small that the errors stay inside
    // it.
    bool close_tube(Bounds guess, const ModelFunctions& arithmetic) {
        const WorkingBits width(arithmetic.bits + 8);
        const Model duration = arithmetic.constant(to_ball(duration_));
        for (int attempt = 0; attempt < 6; ++attempt) {
            const auto jacobian = equations_.jacobian.over_step(inputs(guess, arithmetic), arithmetic);
            if (!jacobian.is_defined()) return false;
            couplings_.clear();
            for (std::size_t k = 0; k < equations_.entries.size(); ++k) {
                Model model = arithmetic.product(duration, jacobian.values[k].model);
                Bound size = model.size();
                if (!size.is_finite()) return false;
                couplings_.push_back({equations_.entries[k].row, equations_.entries[k].column,
                                      std::move(model), std::move(size)});
            }
            auto tube = amplified(couplings_, entering_);
            if (!tube) return false;
            tube_ = std::move(*tube);
            if (std::ranges::equal(tube_, guess, [](const Bound& a, const Bound& b) { return a <= b; }))
                return true;
            for (std::size_t i = 0; i < size_; ++i) mag_max(guess[i], guess[i], tube_[i] * Bound(4.0));
        }
        return false;
    }

    // A rough Jacobian on a wide tube nearly always does. Near a singularity it takes all the bits and a
    // narrow one.
    bool bound_growth() {
        for (std::size_t i = 0; i < size_; ++i) entering_.push_back(start_[i] + defect_[i]);
        for (const bool quick : {true, false}) {
            Bounds guess = entering_;
            for (std::size_t i = 0; i < size_; ++i)
                guess[i] =
                    guess[i] * Bound(quick ? 0x1p10 : 4) + path_[i].norm() * Bound(quick ? 0x1p-50 : 0);
            jacobian_order_ = quick ? proof_.jacobian_order : highest_jacobian_order;
            if (!close_tube(guess, {{quick ? quick_jacobian_bits : proof_.bits + 8, jacobian_order_}}))
                continue;
            moved_ = transition(couplings_, start_, defect_, tube_, jacobian_order_, Mpfr(1));
            if (!moved_) continue;
            if (quick) {
                const int change = moved_->log_loss > wanted_loss       ? 2
                                   : moved_->log_loss < wanted_loss - 6 ? -1
                                                                        : 0;
                proof_.jacobian_order = std::clamp(jacobian_order_ + change, 3, highest_jacobian_order);
            }
            if ((quick ? moved_->log_loss : moved_->log_series_loss) < worst_loss) return true;
        }
        return false;
    }

    // Whether a watched function's own value is within reach of zero at s, and not just its model.
    bool is_near_zero(std::size_t function, const Mpfr& s) const {
        std::vector<Interval> box;
        for (const Enclosure& input : inputs(tube_, arithmetic_))
            box.push_back(input.model.at(Interval::of(s)));
        const Interval value = equations_.watched.over_box(box).values[function];
        return value.sign() == 0 || magnitudes(value).low <= ldexp(value.high - value.low, noise_bits);
    }

    // Shortens `reach` to where each watched function still has its side, and notes the one that then reaches
    // zero. False if their models are too poor to tell.
    bool watch_signs(Mpfr& reach, int& blocked) {
        if (proof_.sides.empty()) return true;
        arithmetic_.bits =
            proof_.bits + 8;  // a zero must be placed to all the bits, however few the state needs
        const std::vector<Enclosure> along = inputs(tube_, arithmetic_);
        const auto watched = equations_.watched.over_step(along, arithmetic_);
        if (!watched.is_defined()) return false;
        std::optional<Evaluation<Enclosure>> rates;
        for (std::size_t j = 0; j < watched.values.size(); ++j) {
            const Enclosure& function = watched.values[j];
            const int side = proof_.sides[j];
            Mpfr until = side != 0 ? keeps_sign_until(function, side, Mpfr(0))
                                   : Mpfr(function.model.is_zero() ? 1 : 0);
            if (until == 0 && side != 0) {
                // It is known to start on its side, so it stays there while it moves away from zero.
                if (!rates) rates = equations_.rates.over_step(along, arithmetic_);
                if (rates->is_defined() && function.range.is_bounded())
                    until = keeps_sign_until(function, side, keeps_sign_until(rates->values[j], side, until));
            }
            if (until >= reach) continue;
            reach = until;
            blocked = static_cast<int>(j);
        }
        if (blocked < 0 || proof_.sides[blocked] == 0) return true;
        if (is_near_zero(blocked, reach) && (reach > 0 || !is_leaving_zero(blocked))) return true;
        blocked = -1;
        return reach > 0.25;
    }

    bool is_leaving_zero(std::size_t function) const {
        return equations_.rates.over_box(proof_.box(4)).values[function].sign() == proof_.sides[function];
    }

    void commit(const Mpfr& reach, const Transition& moved) {
        std::vector<Interval> end;
        for (std::size_t i = 0; i < size_; ++i) {
            end.push_back(path_[i].at(Interval::of(reach)));
            path_[i].remainder = tube_[i];
        }
        proof_.errors.transform(moved.matrix);
        // These shares make the errors of N steps grow by only sqrt(N) more than they must.
        const double share = 1 / (static_cast<double>(++proof_.steps) + 4);
        proof_.move_to(proof_.clock + step_.length * exactly(reach).value(), end, moved.rest, share);
        proof_.step_length = step_.length;
        proof_.path = std::move(path_);
    }

    Checker::Proof& proof_;
    const ProposedStep& step_;
    const Equations& equations_;
    std::size_t size_;
    Interval duration_;
    Bounds start_;  // of |y - centre|
    ModelFunctions arithmetic_{};
    std::vector<Model> path_;
    Bounds defect_;    // of |centre - P(0)| + |d|
    Bounds entering_;  // the sum of those two
    Bounds tube_;      // of |e| over the step
    std::vector<Coupling> couplings_;
    int jacobian_order_ = 0;
    std::optional<Transition> moved_;
};

}  // namespace

StepVerdict check_step(Checker::Proof& proof, const ProposedStep& step) {
    const auto equations = proof.needs_bridge() ? nullptr : proof.switched.frozen(proof.sides);
    if (!equations) return {StepVerdict::needs_bridge};
    const StepVerdict verdict = StepCheck(proof, step, *equations).run();
    if (verdict.kind == StepVerdict::proved || Checker::Proof::is_regular(equations.get(), proof.box(16)))
        return verdict;
    return {StepVerdict::needs_bridge};
}

}  // namespace ulpine::detail::proof
