#pragma once

#include <algorithm>
#include <cmath>

#include "lib/integrate/batch/batch.hpp"
#include "lib/integrate/methods/ps_rules.hpp"
#include "lib/integrate/stepper.hpp"
#include "lib/kernels/x86/emitted_series.hpp"
#include "lib/kernels/x86/emitted_tape.hpp"
#include "lib/kernels/x86/lanes.hpp"

namespace ulpine::x86::lanes {

// What AdaptivePs has settled for a run.
struct PsControl {
    int order = 0;         // to which the series are computed
    int summed_order = 0;  // and summed
    ps_rules::Tolerance terms{};
    ps_rules::Tolerance defect{};
    double log_step_factor = 0;
    std::vector<int> watched_slots{};  // of the outputs after the variables that must converge
    std::vector<int> fading_slots{};   // which must not underflow
    std::vector<int> radicals{};       // the positions in watched_slots of those that must not near zero

    bool operator==(const PsControl&) const = default;
};

// The ordinary steps of AdaptivePs in vector lanes. With one job the lanes hold four variables, and what
// belongs to the whole run is in all of them. With four jobs each has a lane; eight are two such groups.
template <int jobs>
class PsLanes {
public:
    PsLanes(std::shared_ptr<const SeriesCode> series, std::shared_ptr<const TapeCode> tape,
            const RhsProgram& rhs, const PsControl& control)
        : series_(std::move(series)),
          tape_(std::move(tape)),
          control_(control),
          size_(static_cast<int>(rhs.results.size())),
          slot_count_(rhs.slot_count),
          width_(vector_lanes * series_.code().layout.variable_vectors),
          over_gaps_{ps_rules::inverse_gaps(control.order), ps_rules::inverse_gaps(control.order - 1)},
          rate_slots_(rhs.results),
          watched_slots_(control.watched_slots) {
        for (std::size_t i = 0; i < watched_slots_.size(); ++i)
            watched_cells_.push_back(series_.code().output_cells[groups * (size_ + i)]);
        while (rate_slots_.size() % per_vector != 0) rate_slots_.push_back(slot_count_);
        while (watched_slots_.size() % per_vector != 0) {
            watched_slots_.push_back(watched_slots_[0]);
            watched_cells_.push_back(watched_cells_[0]);
        }
        if (!control.radicals.empty()) {
            exemptions_.assign(watched_slots_.size() * vector_lanes / per_vector, unbounded);
            for (const int i : control.radicals)
                std::fill_n(exemptions_.begin() + i * vector_lanes / per_vector, vector_lanes / per_vector,
                            -0.125);
        }
        for (int& slot : rate_slots_) slot *= jobs;
        for (int& slot : watched_slots_) slot *= jobs;
        for (Point& point : points_) {
            point = {zeroed(sizeof(double) * (jobs * slot_count_ + vector_lanes)),
                     zeroed(sizeof(double) * width_), zeroed(sizeof(double) * width_)};
        }
    }

    // Spare lanes repeat the first batches.
    ULPINE_AVX2 void run(std::span<Batch> batches) {
        long most_steps = batches[0].most_steps;
        bool observed = false;
        for (int lane = 0; lane < groups * vector_lanes; ++lane) {
            const Batch& batch = batches[lane % batches.size()];
            most_steps = std::min(most_steps, batch.most_steps);
            observed = observed || batch.observer != nullptr;
            load_batch(batch, lane);
        }
        tape_->evaluate(points_[0].slots.get());
        const int count = static_cast<int>(batches.size());
        int declined = 0;
        long steps = 0;
        for (; steps < most_steps && (declined = step()) == 0; ++steps) {
            for (int lane = 0; observed && lane < count; ++lane) {
                if (batches[lane].observer == nullptr) continue;
                store_batch(batches[lane], lane, false);
                (*batches[lane].observer)();
            }
        }
        for (int lane = 0; lane < count; ++lane) {
            store_batch(batches[lane], lane, true);
            batches[lane].steps = steps;
            batches[lane].declined = (jobs == 1 ? declined : declined >> lane & 1) != 0;
        }
    }

private:
    static constexpr int groups = jobs > vector_lanes ? 2 : 1;
    static constexpr int per_vector = jobs == 1 ? vector_lanes : 1;  // variables or watched series
    static constexpr int pitch = groups * vector_lanes;              // from a group's vector to its next
    static constexpr int first_cell = sizeof(LineHeader) / sizeof(double);
    static constexpr double unbounded = ps_rules::unbounded;

    // The start or the end of a step, each padded with zeros.
    struct Point {
        AlignedDoubles slots;
        AlignedDoubles state;
        AlignedDoubles remainder;
    };

    // Of one group.
    struct alignas(vector_bytes) Timing {
        Split<Lanes> time;
        Lanes log_step;
        Lanes horizon;
        Lanes direction;
        Lanes last_step;
        Lanes longest_step;
    };
    struct Attempt {
        Lanes log_room;  // of the longest step that stays short of the horizon
        Lanes exponent;  // of the time scale
        Lanes log_step;
        Lanes length;
        Split<Lanes> end_time;
    };

    using Leading = ps_rules::Leading<Lanes>;

    ULPINE_AVX2 static Lanes pick(const double* from, const int* at) {
        return jobs == 1 ? gather(from, at) : load(from + *at);
    }
    ULPINE_AVX2 static Lanes least_of_job(Lanes a) { return jobs == 1 ? least_lane(a) : a; }

    ULPINE_AVX2 void load_batch(const Batch& batch, int lane) {
        Timing& timing = timings_[lane / vector_lanes];
        const int place = lane % vector_lanes;
        timing.time.high[place] = batch.time->high;
        timing.time.low[place] = batch.time->low;
        timing.log_step[place] = *batch.next_size;
        timing.horizon[place] = batch.horizon;
        timing.direction[place] = batch.direction;
        timing.longest_step[place] = 0;
        if (lane >= jobs) return;
        for (const Point& point : points_) {
            for (int slot = 0; slot < slot_count_; ++slot)
                point.slots.get()[jobs * slot + lane] = batch.slots[slot];
        }
        const Point& start = points_[0];
        for (int i = 0; i < size_; ++i) {
            start.slots.get()[jobs * i + lane] = start.state.get()[jobs * i + lane] = batch.state[i];
            start.remainder.get()[jobs * i + lane] = batch.remainder[i];
        }
        start.slots.get()[jobs * size_ + lane] = batch.time->high;
    }

    ULPINE_AVX2 void store_batch(Batch& batch, int lane, bool whole) const {
        const Timing& timing = timings_[lane / vector_lanes];
        const int place = lane % vector_lanes;
        *batch.time = {timing.time.high[place], timing.time.low[place]};
        for (int i = 0; i < size_; ++i) batch.state[i] = points_[0].state.get()[jobs * i + lane];
        if (!whole) return;
        for (int i = 0; i < size_; ++i) batch.remainder[i] = points_[0].remainder.get()[jobs * i + lane];
        *batch.next_size = timing.log_step[place];
        batch.last_step = timing.last_step[place];
        batch.longest_step = timing.longest_step[place];
    }

    // Takes a step and returns zero, or returns the lanes that decline. `at` is a group's first lane.
    [[gnu::flatten]] ULPINE_AVX2 int step() {
        Attempt attempts[groups];
        int declines = 0;
        for (int at = 0; at < pitch; at += vector_lanes)
            declines |= set_scale(attempts[at / vector_lanes], at) << at;
        if (declines != 0) return declines;
        series_.expand(points_[0].slots.get(), control_.order);
        for (int at = 0; at < pitch; at += vector_lanes)
            declines |= set_length(attempts[at / vector_lanes], at) << at;
        if (declines != 0) return declines;
        series_.sum(control_.summed_order, true);
        move_to_end(attempts);
        tape_->evaluate(points_[1].slots.get());
        for (int at = 0; at < pitch; at += vector_lanes) declines |= defects(at) << at;
        if (declines != 0) return declines;
        std::swap(points_[0], points_[1]);
        for (int group = 0; group < groups; ++group) {
            Timing& timing = timings_[group];
            timing.time = attempts[group].end_time;
            timing.log_step = attempts[group].log_step;
            timing.last_step = attempts[group].length;
            timing.longest_step = max(timing.longest_step, abs(timing.last_step));
        }
        return 0;
    }

    ULPINE_AVX2 int set_scale(Attempt& attempt, int at) {
        const Timing& timing = timings_[at / vector_lanes];
        const Lanes expected = timing.log_step;
        attempt.exponent = floor(expected + 0.5);
        store(&series_.inputs().scale[at], power_of_two(attempt.exponent));
        store(&series_.inputs().inverse_scale[at], power_of_two(-attempt.exponent));
        const Lanes distance = ((timing.horizon - timing.time.high) - timing.time.low) * timing.direction;
        attempt.log_room = log_size(max(distance, all(0))) - 0.125;
        Lanes declines = either(exceeds(expected + 0.25, attempt.log_room),
                                exceeds(abs(expected), all(BatchLoop::widest_log_step)));
        for (const int slot : control_.fading_slots) {
            const double* value = points_[0].slots.get() + (jobs * slot + at);
            declines = either(declines, exceeds(all(0x1p-1000), jobs == 1 ? all(*value) : load(value)));
        }
        return set_lanes(declines);
    }

    ULPINE_AVX2 int set_length(Attempt& attempt, int at) {
        const Timing& timing = timings_[at / vector_lanes];
        Lanes declines = all(0);
        const Lanes by_terms = longest_by_terms(at, declines);
        Lanes clear = all(unbounded);
        const Lanes allowed = least_of_job(min(by_terms, longest_by_watched(at, declines, clear)));
        const Lanes log_step = attempt.log_step = (allowed + control_.log_step_factor) + attempt.exponent;
        const Lanes size = from_log_size(log_step);
        attempt.length = size * timing.direction;
        store(&series_.inputs().tau_high[at],
              size * (timing.direction * load(&series_.inputs().inverse_scale[at])));
        attempt.end_time = later(timing.time, attempt.length);

        declines = either(declines, exceeds(allowed, all(ps_rules::longest_without_cancellation)));
        declines =
            either(declines, exceeds(log_step, min(timing.log_step + ps_rules::reach, attempt.log_room)));
        declines = either(
            declines, exceeds(least_of_job(by_terms) + attempt.exponent, log_step + ps_rules::uninformative));
        declines = either(declines, exceeds(allowed + control_.log_step_factor, clear));
        declines = either(declines, exceeds(all(least_log_step_), log_step));
        return set_lanes(
            either(declines, exceeds(abs(timing.time.high) * BatchLoop::least_share_of_time, size)));
    }

    // The rule for term `order - back`. It declines where the sizes of zero, of subnormal numbers or of those
    // that are not finite would count, since in lanes those differ from the stepper's.
    ULPINE_AVX2 Lanes longest(const Leading& leading, Lanes term, int back, ps_rules::Tolerance tolerance,
                              Lanes& declines) const {
        const Lanes size = log_size(term);
        const Lanes largest = max(leading[0], max(leading[1], leading[2]));
        const Lanes vanishes = is_zero(term);
        declines = either(declines, exceeds(max(size, largest), all(1000)));
        declines = either(declines, unless(vanishes, exceeds(all(-500), min(size + 520, largest))));
        return max(ps_rules::longest(leading, size, over_gaps_[back], tolerance),
                   where(vanishes, all(2 * unbounded)) - unbounded);
    }

    ULPINE_AVX2 Leading leading_terms(int i) const {
        return {log_size(load(points_[0].state.get() + i)), log_size(load(series_.line(1) + first_cell + i)),
                log_size(load(series_.line(2) + first_cell + i))};
    }

    ULPINE_AVX2 Lanes longest_by_terms(int at, Lanes& declines) const {
        Lanes least = all(unbounded);
        for (int i = at; i < width_; i += pitch) {
            const Lanes last = load(series_.line(control_.order) + first_cell + i);
            const Lanes before = load(series_.line(control_.order - 1) + first_cell + i);
            if (jobs > 1 && set_lanes(is_zero(either(last, before))) == 0b1111) continue;
            const Leading leading = leading_terms(i);
            least = min(least, longest(leading, before, 1, control_.terms, declines));
            least = min(least, longest(leading, last, 0, control_.terms, declines));
        }
        return least;
    }

    ULPINE_AVX2 Lanes longest_by_watched(int at, Lanes& declines, Lanes& clear) const {
        Lanes least = all(unbounded);
        for (std::size_t i = 0; i < watched_cells_.size(); i += per_vector) {
            const int* cells = &watched_cells_[i];
            const Leading leading{log_size(pick(points_[0].slots.get() + at, &watched_slots_[i])),
                                  log_size(pick(series_.line(1) + at, cells)),
                                  log_size(pick(series_.line(2) + at, cells))};
            const Lanes term = pick(series_.line(control_.order - 1) + at, cells);
            least = min(least, longest(leading, term, 1, {ps_rules::converging, -unbounded}, declines));
            if (exemptions_.empty()) continue;
            const Lanes exemption = _mm256_loadu_pd(&exemptions_[i * vector_lanes / per_vector]);
            clear = min(clear, ps_rules::longest_clear_of_zero(leading) + exemption);
        }
        return least;
    }

    ULPINE_AVX2 void move_to_end(const Attempt* attempts) {
        const auto [highs, lows] = series_.increments();
        const double* const state = points_[0].state.get();
        const double* const remainder = points_[0].remainder.get();
        double* const end_state = points_[1].state.get();
        double* const end_remainder = points_[1].remainder.get();
        double* const slots = points_[1].slots.get();
        const int size = size_;
        for (int i = 0, width = width_; i < width; i += vector_lanes) {
            const Split<Lanes> moved = compensated_sum<Lanes>({load(state + i), load(remainder + i)},
                                                              {load(highs + i), load(lows + i)});
            store(end_state + i, moved.high);
            store(end_remainder + i, moved.low);
            if (jobs > 1 || i + vector_lanes <= size) {
                store(slots + i, moved.high);
            } else {
                const Lanes beyond = exceeds(Lanes{1, 2, 3, 4}, all(size - i));
                store(slots + i, _mm256_blendv_pd(moved.high, load(slots + i), beyond));
            }
        }
        if constexpr (jobs == 1) {
            slots[size] = attempts[0].end_time.high[0];
        } else {
            for (int at = 0; at < pitch; at += vector_lanes)
                store(slots + width_ + at, attempts[at / vector_lanes].end_time.high);
        }
    }

    // The lanes whose defect is too large, or is judged by sizes that differ from the stepper's.
    ULPINE_AVX2 int defects(int at) {
        const Point& end = points_[1];
        const Lanes time_scale = load(&series_.inputs().scale[at]);
        const Lanes log_tau = log_size(load(&series_.inputs().tau_high[at]));
        const int* rate_slot = rate_slots_.data();
        Lanes large = all(0);
        for (int i = at; i < width_; i += pitch, rate_slot += per_vector) {
            const Lanes defect =
                load(series_.slopes().high + i) - pick(end.slots.get() + at, rate_slot) * time_scale;
            const Lanes size = log_size(defect);
            const Lanes allowed =
                ps_rules::allowed_defect(ps_rules::scale(leading_terms(i), log_tau),
                                         log_size(load(end.state.get() + i)), control_.defect);
            large = either(large, unless(is_zero(defect), exceeds(max(size + log_tau, all(-900)), allowed)));
            large = either(large, exceeds(max(size, allowed), all(800)));
        }
        return set_lanes(large);
    }

    std::array<Timing, groups> timings_{};
    EmittedSeries series_;
    std::shared_ptr<const TapeCode> tape_;
    PsControl control_;
    int size_;
    int slot_count_;
    int width_;                                       // of the state in doubles, with its padding
    std::array<std::array<double, 3>, 2> over_gaps_;  // for the last term and the one before
    std::vector<int> rate_slots_;                     // these three in doubles, and padded to whole vectors
    std::vector<int> watched_slots_;
    std::vector<int> watched_cells_;
    std::vector<double> exemptions_;  // by lane of each watched vector: unbounded, but for a radical
    // Below 2^-100 the stepper may bridge a branch point at t = 0.
    double least_log_step_ = control_.radicals.empty() ? -BatchLoop::widest_log_step : -100;
    std::array<Point, 2> points_;
};

}  // namespace ulpine::x86::lanes
