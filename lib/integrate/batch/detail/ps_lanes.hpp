#pragma once

#include <algorithm>
#include <cmath>

#include "lib/integrate/batch/batch.hpp"
#include "lib/kernels/x86/emitted_series.hpp"
#include "lib/kernels/x86/emitted_tape.hpp"
#include "lib/kernels/x86/lanes.hpp"

namespace ulpine::x86::lanes {

// The ordinary steps of AdaptivePs, operation for operation. With one job the lanes hold four variables, and
// what belongs to the whole run is in all of them. With four jobs each has a lane; eight are two such crews.
template <int jobs>
class SeriesEngine {
public:
    SeriesEngine(std::shared_ptr<const SeriesCode> series, std::shared_ptr<const TapeCode> tape,
                 const RhsProgram& rhs, const SeriesRules& rules)
        : series_(std::move(series)),
          tape_(std::move(tape)),
          rules_(rules),
          size_(static_cast<int>(rhs.results.size())),
          slot_count_(rhs.slot_count),
          width_(vector_lanes * series_.code().layout.variable_vectors),
          // The log sizes of the stepper's own test err by under 0.27 in all.
          relative_defect_(std::exp2(rules.log_defect - 0.3)),
          absolute_defect_(std::exp2(rules.log_absolute_defect - 0.01)),
          rate_slots_(rhs.results),
          watched_slots_(rules.watched_slots) {
        for (std::size_t i = 0; i < watched_slots_.size(); ++i)
            watched_cells_.push_back(series_.code().output_cells[crews * (size_ + i)]);
        while (rate_slots_.size() % per_vector != 0) rate_slots_.push_back(slot_count_);
        while (watched_slots_.size() % per_vector != 0) {
            watched_slots_.push_back(watched_slots_[0]);
            watched_cells_.push_back(watched_cells_[0]);
        }
        for (int& slot : rate_slots_) slot *= jobs;
        for (int& slot : watched_slots_) slot *= jobs;
        for (int back = 0; back < 4; ++back) over_orders_[back] = 1.0 / (rules.order - back);
        for (Point& point : points_) {
            point = {zeroed(sizeof(double) * (jobs * slot_count_ + vector_lanes)),
                     zeroed(sizeof(double) * width_), zeroed(sizeof(double) * width_)};
        }
    }

    // Spare lanes repeat the first legs.
    ULPINE_AVX2 void run(std::span<Leg> legs) {
        long most_steps = legs[0].most_steps;
        bool observed = false;
        for (int lane = 0; lane < crews * vector_lanes; ++lane) {
            const Leg& leg = legs[lane % legs.size()];
            most_steps = std::min(most_steps, leg.most_steps);
            observed = observed || leg.observer != nullptr;
            take_in(leg, lane);
        }
        tape_->evaluate(points_[0].slots.get());
        const int count = static_cast<int>(legs.size());
        int balked = 0;
        long steps = 0;
        for (; steps < most_steps && (balked = step()) == 0; ++steps) {
            for (int lane = 0; observed && lane < count; ++lane) {
                if (legs[lane].observer == nullptr) continue;
                hand_over(legs[lane], lane, false);
                (*legs[lane].observer)();
            }
        }
        for (int lane = 0; lane < count; ++lane) {
            hand_over(legs[lane], lane, true);
            legs[lane].steps = steps;
            legs[lane].balked = (jobs == 1 ? balked : balked >> lane & 1) != 0;
        }
    }

private:
    static constexpr int crews = jobs > vector_lanes ? 2 : 1;
    static constexpr int per_vector = jobs == 1 ? vector_lanes : 1;  // variables or watched series
    static constexpr int pitch = crews * vector_lanes;               // from a crew's vector to its next
    static constexpr int first_cell = sizeof(LineHeader) / sizeof(double);
    static constexpr double unbounded = 1e9;

    // The start or the end of a step, each padded with zeros.
    struct Point {
        AlignedDoubles slots;
        AlignedDoubles state;
        AlignedDoubles remainder;
    };

    // Of one crew.
    struct alignas(vector_bytes) Course {
        LanePair time;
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
        LanePair end_time;
    };

    // The log sizes of terms 0, 1 and 2.
    struct Leading {
        Lanes sizes[3];
    };

    ULPINE_AVX2 static Lanes pick(const double* from, const int* at) {
        return jobs == 1 ? gather(from, at) : load(from + *at);
    }
    ULPINE_AVX2 static Lanes least_of_job(Lanes a) { return jobs == 1 ? least_lane(a) : a; }

    ULPINE_AVX2 void take_in(const Leg& leg, int lane) {
        Course& course = courses_[lane / vector_lanes];
        const int place = lane % vector_lanes;
        course.time.high[place] = leg.time->high;
        course.time.low[place] = leg.time->low;
        course.log_step[place] = *leg.next_size;
        course.horizon[place] = leg.horizon;
        course.direction[place] = leg.direction;
        course.longest_step[place] = 0;
        if (lane >= jobs) return;
        for (const Point& point : points_) {
            for (int slot = 0; slot < slot_count_; ++slot)
                point.slots.get()[jobs * slot + lane] = leg.slots[slot];
        }
        const Point& start = points_[0];
        for (int i = 0; i < size_; ++i) {
            start.slots.get()[jobs * i + lane] = start.state.get()[jobs * i + lane] = leg.state[i];
            start.remainder.get()[jobs * i + lane] = leg.remainder[i];
        }
        start.slots.get()[jobs * size_ + lane] = leg.time->high;
    }

    ULPINE_AVX2 void hand_over(Leg& leg, int lane, bool whole) const {
        const Course& course = courses_[lane / vector_lanes];
        const int place = lane % vector_lanes;
        *leg.time = {course.time.high[place], course.time.low[place]};
        for (int i = 0; i < size_; ++i) leg.state[i] = points_[0].state.get()[jobs * i + lane];
        if (!whole) return;
        for (int i = 0; i < size_; ++i) leg.remainder[i] = points_[0].remainder.get()[jobs * i + lane];
        *leg.next_size = course.log_step[place];
        leg.last_step = course.last_step[place];
        leg.longest_step = course.longest_step[place];
    }

    // Takes a step and returns zero, or returns the lanes that balk. `at` is a crew's first lane.
    ULPINE_AVX2 int step() {
        Attempt attempts[crews];
        int balks = 0;
        for (int at = 0; at < pitch; at += vector_lanes)
            balks |= set_scale(attempts[at / vector_lanes], at) << at;
        if (balks != 0) return balks;
        series_.expand(points_[0].slots.get(), rules_.order);
        for (int at = 0; at < pitch; at += vector_lanes)
            balks |= set_length(attempts[at / vector_lanes], at) << at;
        if (balks != 0) return balks;
        series_.sum(rules_.summed_order, true);
        move_to_end(attempts);
        tape_->evaluate(points_[1].slots.get());
        for (int at = 0; at < pitch; at += vector_lanes) balks |= defects(at) << at;
        if (balks != 0) return balks;
        std::swap(points_[0], points_[1]);
        for (int crew = 0; crew < crews; ++crew) {
            Course& course = courses_[crew];
            course.time = attempts[crew].end_time;
            course.log_step = attempts[crew].log_step;
            course.last_step = attempts[crew].length;
            course.longest_step = max(course.longest_step, abs(course.last_step));
        }
        return 0;
    }

    ULPINE_AVX2 int set_scale(Attempt& attempt, int at) {
        const Course& course = courses_[at / vector_lanes];
        const Lanes expected = course.log_step;
        attempt.exponent = floor(expected + 0.5);
        store(&series_.inputs().scale[at], power_of_two(attempt.exponent));
        store(&series_.inputs().inverse_scale[at], power_of_two(-attempt.exponent));
        const Lanes distance = ((course.horizon - course.time.high) - course.time.low) * course.direction;
        attempt.log_room = log_size(max(distance, all(0))) - 0.125;
        Lanes balks = either(exceeds(expected + 0.25, attempt.log_room),
                             exceeds(abs(expected), all(Cruiser::widest_log_step)));
        for (const int slot : rules_.fading_slots) {
            const double* value = points_[0].slots.get() + (jobs * slot + at);
            balks = either(balks, exceeds(all(0x1p-1000), jobs == 1 ? all(*value) : load(value)));
        }
        return set_lanes(balks);
    }

    ULPINE_AVX2 int set_length(Attempt& attempt, int at) {
        const Course& course = courses_[at / vector_lanes];
        Lanes balks = all(0);
        const Lanes by_terms = longest_by_terms(at, balks);
        const Lanes allowed = least_of_job(min(by_terms, longest_by_watched(at, balks)));
        const Lanes log_step = attempt.log_step = (allowed + rules_.log_step_factor) + attempt.exponent;
        const Lanes size = from_log_size(log_step);
        attempt.length = size * course.direction;
        store(&series_.inputs().tau_high[at],
              size * (course.direction * load(&series_.inputs().inverse_scale[at])));
        const LanePair leading = two_sum(course.time.high, attempt.length);
        attempt.end_time = ordered_two_sum(leading.high, leading.low + course.time.low);

        balks = either(balks, exceeds(allowed, all(8)));
        balks = either(balks, exceeds(log_step, min(course.log_step + 2, attempt.log_room)));
        balks = either(balks, exceeds(least_of_job(by_terms) + attempt.exponent, log_step + 1));
        balks = either(balks, exceeds(all(-Cruiser::widest_log_step), log_step));
        return set_lanes(either(balks, exceeds(abs(course.time.high) * Cruiser::least_share_of_time, size)));
    }

    // TermSizes::longest for term `order - back`. It balks where the sizes of zero, of subnormal numbers or
    // of those that are not finite would count, since those differ from the stepper's.
    [[gnu::always_inline]] ULPINE_AVX2 Lanes longest(const Leading& leading, Lanes term, int back,
                                                     double relative, double absolute, Lanes& balks) const {
        const auto& [first, second, third] = leading.sizes;
        const Lanes size = log_size(term);
        const Lanes room = relative - size;
        const Lanes allowed =
            max(max(first + room, absolute - size) * over_orders_[back],
                max((second + room) * over_orders_[back + 1], (third + room) * over_orders_[back + 2]));
        const Lanes scale = max(first, max(second, third));
        const Lanes vanishes = is_zero(term);
        balks = either(balks, exceeds(max(size, scale), all(1000)));
        balks = either(balks, unless(vanishes, exceeds(all(-500), min(size + 520, scale))));
        return max(allowed, where(vanishes, all(2 * unbounded)) - unbounded);
    }

    [[gnu::always_inline]] ULPINE_AVX2 Lanes longest_by_terms(int at, Lanes& balks) const {
        Lanes least = all(unbounded);
        for (int i = at; i < width_; i += pitch) {
            const int cell = first_cell + i;
            const Lanes last = load(series_.line(rules_.order) + cell);
            const Lanes before = load(series_.line(rules_.order - 1) + cell);
            if (jobs > 1 && set_lanes(is_zero(either(last, before))) == 0b1111) continue;
            const Leading leading{{log_size(load(points_[0].state.get() + i)),
                                   log_size(load(series_.line(1) + cell)),
                                   log_size(load(series_.line(2) + cell))}};
            const double relative = rules_.log_tolerance;
            least = min(least, longest(leading, before, 1, relative, rules_.log_absolute_tolerance, balks));
            least = min(least, longest(leading, last, 0, relative, rules_.log_absolute_tolerance, balks));
        }
        return least;
    }

    [[gnu::always_inline]] ULPINE_AVX2 Lanes longest_by_watched(int at, Lanes& balks) const {
        Lanes least = all(unbounded);
        for (std::size_t i = 0; i < watched_cells_.size(); i += per_vector) {
            const int* cells = &watched_cells_[i];
            const Leading leading{{log_size(pick(points_[0].slots.get() + at, &watched_slots_[i])),
                                   log_size(pick(series_.line(1) + at, cells)),
                                   log_size(pick(series_.line(2) + at, cells))}};
            least = min(least, longest(leading, pick(series_.line(rules_.order - 1) + at, cells), 1, -2,
                                       -unbounded, balks));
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
            const LanePair leading = two_sum(load(state + i), load(highs + i));
            const LanePair moved =
                two_sum(leading.high, leading.low + (load(remainder + i) + load(lows + i)));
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

    // The lanes whose defect is not plainly small.
    ULPINE_AVX2 int defects(int at) {
        const auto& [start, end] = points_;
        const Lanes scale = load(&series_.inputs().scale[at]);
        const Lanes tau = abs(load(&series_.inputs().tau_high[at]));
        const int* rate_slot = rate_slots_.data();
        Lanes large = all(0);
        for (int i = at; i < width_; i += pitch, rate_slot += per_vector) {
            const Lanes rate = pick(end.slots.get() + at, rate_slot);
            const Lanes defect = abs(load(series_.slopes().high + i) - rate * scale) * tau;
            const Lanes terms = max(abs(load(series_.line(1) + first_cell + i)),
                                    abs(load(series_.line(2) + first_cell + i)) * tau) *
                                tau;
            const Lanes size =
                max(terms, max(abs(load(start.state.get() + i)), abs(load(end.state.get() + i))));
            large = either(large, exceeds(defect, max(size * relative_defect_, all(absolute_defect_))));
            large = either(large, exceeds(size, all(0x1p1000)));
        }
        return set_lanes(large);
    }

    std::array<Course, crews> courses_{};
    EmittedSeries series_;
    std::shared_ptr<const TapeCode> tape_;
    SeriesRules rules_;
    int size_;
    int slot_count_;
    int width_;  // of the state in doubles, with its padding
    double relative_defect_;
    double absolute_defect_;
    std::array<double, 4> over_orders_{};  // 1 / order, 1 / (order - 1), ...
    std::vector<int> rate_slots_;          // these three in doubles, and padded to whole vectors
    std::vector<int> watched_slots_;
    std::vector<int> watched_cells_;
    std::array<Point, 2> points_;
};

}  // namespace ulpine::x86::lanes
