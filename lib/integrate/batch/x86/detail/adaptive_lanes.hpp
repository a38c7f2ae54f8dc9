#pragma once

#include "lib/integrate/batch/x86/detail/ps_lanes.hpp"

namespace ulpine::x86::lanes {

// What AdaptivePs has settled for a run.
struct AdaptiveControl {
    int order = 0;         // to which the series are computed
    int summed_order = 0;  // and summed
    ps_rules::Tolerance terms{};
    double log_step_factor = 0;

    bool operator==(const AdaptiveControl&) const = default;
};

// The ordinary steps of AdaptivePs.
template <Numbers numbers>
class AdaptiveLanes final : public PsLanes<numbers> {
public:
    AdaptiveLanes(PsCode code, const SeriesPlan& plan, const AdaptiveControl& control)
        : Base(std::move(code), plan),
          control_(control),
          defect_(ps_rules::defect_tolerance(control.terms, scalar_bits<double>(), control.summed_order)),
          over_gaps_{ps_rules::inverse_gaps(control.order), ps_rules::inverse_gaps(control.order - 1)},
          // Below 2^-100 the stepper may bridge a branch point at t = 0.
          least_log_step_(plan.radicals.empty() ? -BatchLoop::widest_log_step : -100) {
        const int size = plan.program.variable_count;
        for (int j = size; j < plan.first_function || watched_slots_.size() % per_vector != 0; ++j) {
            const auto [slot, cell] = this->output_of(plan, j < plan.first_function ? j : size);
            watched_slots_.push_back(slot);
            watched_cells_.push_back(cell);
        }
        if (!plan.radicals.empty()) exemptions_.assign(watched_slots_.size() * width / per_vector, unbounded);
        for (const int j : plan.radicals)
            std::fill_n(exemptions_.begin() + (j - size) * width / per_vector, width / per_vector, -0.125);
        for (const auto& fading : plan.fading) fading_.push_back(this->output_of(plan, fading.value));
    }

    void run(std::span<Batch> batches) {
        for (int lane = 0; lane < pitch; ++lane) {
            horizons_[lane] = batches[lane % batches.size()].horizon;
            directions_[lane] = batches[lane % batches.size()].direction;
        }
        this->take_steps(batches, [this] {
            if constexpr (width == wide_lanes) {
                return attempt_with_avx512();
            } else {
                return attempt_with_avx2();
            }
        });
    }

private:
    using Base = PsLanes<numbers>;
    using Base::all, Base::load, Base::pick, Base::longest, Base::least_of_job;
    using Base::groups, Base::jobs, Base::width, Base::pitch, Base::per_vector, Base::unbounded;
    using Base::series_, Base::start_, Base::end_;
    using typename Base::Lanes, typename Base::Mask, typename Base::Leading, typename Base::Output;

    // Of one group, before its series are known.
    struct Outlook {
        Lanes log_room;  // of the longest step that stays short of the horizon
        Lanes exponent;  // of the time scale
    };

    [[gnu::flatten]] ULPINE_AVX2 Attempted attempt_with_avx2() { return attempt(); }
    [[gnu::flatten]] ULPINE_AVX512 Attempted attempt_with_avx512() { return attempt(); }

    ULPINE_ANY_LANES Attempted attempt() {
        Outlook outlooks[groups];
        int declines = 0;
        for (int at = 0; at < pitch; at += width) declines |= choose_scale(outlooks[at / width], at) << at;
        if (declines != 0) return {declines};
        this->expand(control_.order);
        for (int at = 0; at < pitch; at += width) declines |= choose_length(outlooks[at / width], at) << at;
        if (jobs == 1 && declines != 0) return {declines};
        this->move_to_end(control_.summed_order, true);
        for (int at = 0; at < pitch; at += width) {
            declines |= this->defects(at, defect_) << at;
            declines |= this->unquiet_functions(at, control_.summed_order, defect_.relative) << at;
        }
        return {declines, true};
    }

    ULPINE_ANY_LANES int choose_scale(Outlook& outlook, int at) {
        const Lanes expected = load(&start_->log_step[at]);
        outlook.exponent = floor(expected + 0.5);
        this->set_scale(at, outlook.exponent);
        const Lanes distance =
            ((load(&horizons_[at]) - load(&start_->time.high[at])) - load(&start_->time.low[at])) *
            load(&directions_[at]);
        outlook.log_room = log_sizes(max(distance, all(0))) - 0.125;
        Mask declines = either(exceeds(expected + 0.25, outlook.log_room),
                               exceeds(abs(expected), all(BatchLoop::widest_log_step)));
        for (const Output value : fading_)
            declines = either(declines, exceeds(all(0x1p-1000), this->term(0, value, at)));
        return set_lanes(declines);
    }

    ULPINE_ANY_LANES int choose_length(const Outlook& outlook, int at) {
        Mask declines{};
        const Lanes by_terms = longest_by_terms(at, declines);
        Lanes clear = all(unbounded);
        const Lanes allowed = least_of_job(min(by_terms, longest_by_watched(at, declines, clear)));
        const Lanes log_step = (allowed + control_.log_step_factor) + outlook.exponent;
        const Lanes size = from_log_sizes(log_step);
        this->set_length(at, size * load(&directions_[at]));
        store(&end_->log_step[at], log_step);

        declines = either(declines, exceeds(allowed, all(ps_rules::longest_without_cancellation)));
        declines =
            either(declines,
                   exceeds(log_step, min(load(&start_->log_step[at]) + ps_rules::reach, outlook.log_room)));
        declines = either(
            declines, exceeds(least_of_job(by_terms) + outlook.exponent, log_step + ps_rules::uninformative));
        declines = either(declines, exceeds(allowed + control_.log_step_factor, clear));
        declines = either(declines, exceeds(all(least_log_step_), log_step));
        return set_lanes(either(
            declines, exceeds(abs(load(&start_->time.high[at])) * BatchLoop::least_share_of_time, size)));
    }

    ULPINE_ANY_LANES Lanes longest_by_terms(int at, Mask& declines) const {
        Lanes least = all(unbounded);
        for (int i = at; i < this->state_size_; i += pitch) {
            const Lanes last = this->term(control_.order, i);
            const Lanes before = this->term(control_.order - 1, i);
            if (jobs > 1 && (set_lanes(is_zero(last)) & set_lanes(is_zero(before))) == (1 << width) - 1)
                continue;
            const Leading leading = this->leading_terms(i);
            least = min(least, longest(leading, before, over_gaps_[1], control_.terms, declines));
            least = min(least, longest(leading, last, over_gaps_[0], control_.terms, declines));
        }
        for (const Output function : this->functions_) {
            const Leading leading = this->leading_terms(function, at);
            for (const int back : {0, 1}) {
                least =
                    min(least, longest(leading, this->term(control_.order - back, function, at),
                                       over_gaps_[back], {control_.terms.relative, zero_log_size}, declines));
            }
        }
        return least;
    }

    ULPINE_ANY_LANES Lanes longest_by_watched(int at, Mask& declines, Lanes& clear) const {
        Lanes least = all(unbounded);
        for (std::size_t i = 0; i < watched_cells_.size(); i += per_vector) {
            const int* cells = &watched_cells_[i];
            const Leading leading{log_sizes(pick(start_->slots.get() + at, &watched_slots_[i])),
                                  log_sizes(pick(series_.line(1) + at, cells)),
                                  log_sizes(pick(series_.line(2) + at, cells))};
            const Lanes last = pick(series_.line(control_.order - 1) + at, cells);
            least = min(least,
                        longest(leading, last, over_gaps_[1], {ps_rules::converging, -unbounded}, declines));
            if (exemptions_.empty()) continue;
            clear = min(
                clear, ps_rules::longest_clear_of_zero(leading) + load(&exemptions_[i * width / per_vector]));
        }
        return least;
    }

    alignas(64) typename Base::ByLane horizons_{};
    typename Base::ByLane directions_{};
    AdaptiveControl control_;
    ps_rules::Tolerance defect_;
    std::array<std::array<double, 3>, 2> over_gaps_;  // for the last term and the one before
    double least_log_step_;
    // The outputs after the variables that must converge, padded to whole vectors.
    std::vector<int> watched_slots_;
    std::vector<int> watched_cells_;
    std::vector<double> exemptions_;  // by lane of each watched vector: unbounded, but for a radical
    std::vector<Output> fading_;      // which must not underflow
};

}  // namespace ulpine::x86::lanes
