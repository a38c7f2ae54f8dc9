#pragma once

#include "lib/integrate/methods/ps_stepper.hpp"
#include "lib/series/peaks.hpp"

namespace ulpine {

// What the terms of a series and the defect at its end cannot show: a pulse or a branch point inside the
// step, a solution that is not unique, and equations that cancel. Steps close in on a branch point and never
// pass it. When they are down to the grain of the clock, a few with the roots held constant bridge it.
template <class T>
class PsHazards : public PsStepper<T> {
protected:
    using Defect = typename PsStepper<T>::Defect;

    explicit PsHazards(const StepperInput<T>& input)
        : PsStepper<T>(input),
          has_steep_power_(this->plan().hides_steep_term ||
                           this->plan().first_steep < this->plan().first_auxiliary),
          requires_uniqueness_(input.settings.requires_uniqueness) {
        note_start();
    }

    void note_start() {
        log_initial_ = zero_log_size;
        for (const T& value : this->state) log_initial_ = std::max(log_initial_, log_size(value));
        forced_steps_ = 0;
        resting_.clear();
    }

    // The log size of the shortest step that is of use: an ulp of the time, with a stand-in near t = 0.
    double log_grain(double log_limit) const {
        const int bits =
            scalar_bits<T>(this->plan().tape.reads_time() ? NumberRole::equations : NumberRole::clock);
        return std::max(log_size(this->time.high) + 1 - bits, std::min(log_limit, 0.0) - 2 * bits);
    }

    // Goes to the end of the step and judges it. `blind`: the last terms would allow a far longer one.
    Defect try_step(const T& step, double log_step, double log_grain, bool blind) {
        log_cut_ = 1;
        this->go_to(step, true);
        if (log_step < log_grain + 8 && !equations_are_finite(this->plan(), this->end_slots()))
            check_overflow();
        if (const Defect defect = this->defect(); defect != Defect::small) return defect;
        if (this->bridging) return Defect::small;
        for (const int output : this->plan().radicals) {
            const double log_clear = this->sizes().longest_clear_of_zero(output) + this->scale_exponent();
            if ((blind || log_step > log_clear) && nears_zero(output)) return Defect::large;
        }
        bool left_end = false;
        if (blind || (has_steep_power_ && !steep_terms_converge(log_step)) || this->holds()) {
            for (const double fraction : peaks(step)) {
                left_end = true;
                this->go_to(T(step * from_mpfr<T>(rounded(Mpfr(fraction), 53))), true);
                if (const Defect defect = this->defect(); defect != Defect::small) return defect;
            }
        }
        if (left_end) this->go_to(step, true);
        if (this->polynomials().empty() || log_step < log_grain + 0.5 * scalar_bits<T>())
            return Defect::small;
        return functions_are_resolved(step, log_step) ? Defect::small : Defect::large;
    }

    // Whether a derivative changes fast and is log-convex, as every negative power of the distance to a point
    // is and no positive one. There is no bridge over a pole.
    bool nears_pole(double log_step) const {
        for (int i = 0; i < this->size() && this->order_ >= 3; ++i) {
            const auto term = [&](int k) { return this->kernel().coefficient(i, k); };
            const double log_change =
                log_size(term(2)) - log_size(term(1)) + log_step - this->scale_exponent();
            if (log_change > -8 && term(2) != 0 && 3 * (term(1) / term(2)) * (term(3) / term(2)) > 2)
                return true;
        }
        return false;
    }

    // Whether a root is about to vanish, but rounding has undone the step that brought it nearer. A
    // compensated state keeps such steps.
    bool is_stuck(double log_step) const {
        return this->arithmetic() == Arithmetic::plain &&
               std::ranges::any_of(this->plan().radicals, [&](int j) {
                   return !this->moves(j) && this->start_slots()[this->plan().output_slots[j]] != 0 &&
                          log_step > this->sizes().longest_clear_of_zero(j) + this->scale_exponent() - 6;
               });
    }

    // Whether the step takes a root from zero to just beyond what round-off excuses. A shorter one would be
    // lost.
    bool just_leaves_domain() const {
        return std::ranges::any_of(this->instructions(), [&](const Instruction& root) {
            const std::vector<T>& end = this->end_slots();
            return has_branch_point(root.op) && this->start_slots()[root.result] == 0 &&
                   !is_finite(end[root.result]) &&
                   log_size(end[root.left]) < noise_at(this->plan().tape, end)[root.left] + 5;
        });
    }

    // Takes a step whatever its defect, since the rounding of the time or the state does as much harm.
    T force(const T& step) {
        if (++forced_steps_ > 4096) throw Stall{"the solution is trapped at a branch point of the equations"};
        this->stops_at_zero_ = true;
        this->go_to(step, true);
        if (!this->end_is_finite()) throw Stall{"the sum of the series is not finite"};
        return step;
    }

    // After a step of 2^log_grains grains that was not forced.
    void note_progress(double log_grains) {
        if (log_grains > 16) forced_steps_ = 0;
        if (!this->holds()) resting_.clear();
    }

    // Gives the warnings of a step that has passed.
    T accept(const T& step, const T& limit, double log_grains) {
        note_progress(log_grains);
        if (this->holds()) {
            check_uniqueness(sign_of(step));
        } else {
            // Round-off rules the tiny steps beside a branch point too, but they add up to nothing.
            const bool is_due = step == limit || this->met_noise_ || this->counts.order_sum == 0;
            if (is_due && log_size(step) > log_size(limit) - scalar_bits<T>() / 3.0) check_cancellation(step);
        }
        return step;
    }

    bool has_steep_power_;
    double log_cut_ = 1;  // by which to shorten a step that try_step has refused

private:
    // Whether the output's polynomial falls below a sixteenth of its first value.
    bool nears_zero(int output) {
        if (this->sizes().has_faded(output) || this->order_ < 2) return false;
        std::vector<T> terms = this->terms_of(output, this->order_ - 1);
        terms[0] -= terms[0] / 16;
        const auto is_low = [&](const T& x) {
            return sign_of(polynomial_value(terms, x)) != sign_of(terms[0]);
        };
        const std::vector<T> ends = isolate_roots(terms);
        const auto first = std::ranges::find_if(ends, is_low);
        if (first == ends.end()) return false;
        T fraction = *first / 2;
        while (fraction > epsilon<T>() && is_low(fraction)) fraction /= 2;
        log_cut_ = -log_size(fraction);
        return true;
    }

    // A term whose own series converges over the step has no pulse to hide.
    bool steep_terms_converge(double log_step) {
        const SeriesPlan& plan = this->plan();
        if (plan.hides_steep_term || this->order_ < 6) return false;
        auto& sizes = this->read_sizes(this->order_);
        return std::ranges::all_of(std::array{this->order_, this->order_ - 1}, [&](int k) {
            sizes.select(k);
            return sizes.converge(plan.first_steep, plan.first_auxiliary, log_step - this->scale_exponent());
        });
    }

    std::vector<double> peaks(const T& step) const {
        const auto narrow = [](const std::vector<T>& values) {
            std::vector<double> result;
            result.reserve(values.size());
            for (const T& value : values) result.push_back(static_cast<double>(value));
            return result;
        };
        std::vector<std::vector<double>> paths;
        paths.reserve(this->size() + 1);
        for (int i = 0; i < this->size(); ++i) paths.push_back(narrow(this->terms_of(i, this->order_)));
        paths.push_back(narrow({this->time.high, step}));
        return find_peaks(this->instructions(), narrow(this->start_slots()), paths);
    }

    // False if a watched function's polynomial says less of its sign than the function itself does: it is
    // empty, or it dips into its own round-off. A shorter step gets a better one.
    bool functions_are_resolved(const T& step, double log_step) {
        for (std::size_t j = 0; j < this->polynomials().size(); ++j) {
            const int output = this->plan().first_function + static_cast<int>(j);
            const std::vector<T> terms = this->polynomials()[j];
            if (terms[0] == 0) {
                if (terms[1] == 0 || !this->is_empty(this->terms_of(output, this->order_))) continue;
                this->go_to(T(step / 2), true);
                if (this->function_at_end(j) != 0) return false;
                this->go_to(step, true);
                continue;
            }
            const std::vector<T> ends = isolate_roots(terms);
            if (ends.size() == 1) continue;
            const auto log_noise = [&](const T& x) { return log_size(polynomial_noise(terms, x)); };
            const auto dip = std::ranges::find_if(ends, [&](const T& end) {
                return log_size(polynomial_value(terms, end)) < log_noise(end) + 4;
            });
            if (dip == ends.end()) continue;
            this->go_to(T(step * *dip), true);
            const double log_tau = log_step + log_size(*dip) - this->scale_exponent();
            if (this->end_noise(log_tau)[this->plan().output_slots[output]] < log_noise(*dip) - 8) {
                log_cut_ = 0.125 - log_size(*dip);
                return false;
            }
            this->go_to(step, true);
        }
        return true;
    }

    // Throws a Stall if the equations fail only because a term has reached the largest number.
    void check_overflow() const {
        for (const Instruction& term : this->instructions()) {
            const T& value = this->start_slots()[term.result];
            if (is_finite(value) && !is_finite(T(2 * value))) {
                throw Stall{"'" + to_text(this->plan().tape.content(term.result), this->names()) +
                            "' is about to overflow; mpfr precisions have a wider range"};
            }
        }
    }

    void check_uniqueness(int direction) {
        const SeriesPlan& plan = this->plan();
        std::vector<int> resting;
        for (const int output : plan.radicals) {
            const int slot = plan.output_slots[output];
            if (this->start_slots()[slot] == 0 && !this->moves(output)) resting.push_back(slot);
        }
        if (std::exchange(resting_, resting) == resting) return;
        const auto root =
            root_of_other_solutions(plan, this->instructions(), this->start_slots(), resting, direction);
        if (!root) return;
        const std::string text = "the solution is not unique: it can stay where '" +
                                 to_text(plan.tape.content(*root), this->names()) +
                                 "' is zero, or leave at any time";
        if (requires_uniqueness_ || this->counts.order_sum == 0) throw Stall{text};
        this->warn(text + "; this run stays");
    }

    // Warns if, inside the step and at its end, round-off leaves a derivative under a third of its
    // bits, and the step passes that on to the state. A derivative that only cancels at an equilibrium does
    // not.
    void check_cancellation(const T& step) {
        const double log_step = log_size(step);
        const double log_share = -scalar_bits<T>() / 3.0;
        double log_state = log_initial_;
        for (int i = 0; i < this->size(); ++i)
            log_state = std::max(log_state, log_size(this->end_slots()[i]));
        const auto spoiled = [&] {
            const std::vector<T>& slots = this->end_slots();
            const std::vector<double> noise = noise_at(this->plan().tape, slots);
            for (int i = 0; i < this->size(); ++i) {
                const int slot = this->plan().program.integrals[i].derivative_slot;
                if (!is_zero_size(noise[slot]) &&
                    noise[slot] > std::max(log_size(slots[slot]), log_state - log_step) + log_share)
                    return i;
            }
            return -1;
        };
        if (spoiled() < 0) return;
        this->go_to(T(step * 79 / 128), true);  // no simple fraction, which periodic kinks could share
        const int variable = spoiled();
        this->go_to(step, true);
        if (variable < 0) return;
        this->warn("the equation of '" + this->names()[variable] +
                   "' loses most of its digits to round-off; use a wider precision");
    }

    bool requires_uniqueness_;
    double log_initial_ = zero_log_size;  // of the largest variable
    long forced_steps_ = 0;               // since the last of any length
    std::vector<int> resting_;            // the roots that were zero throughout the last step
};

}  // namespace ulpine
