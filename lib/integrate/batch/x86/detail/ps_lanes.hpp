#pragma once

#include <algorithm>
#include <cmath>

#include "lib/integrate/batch/batch.hpp"
#include "lib/integrate/methods/ps_rules.hpp"
#include "lib/integrate/stepper.hpp"
#include "lib/kernels/x86/emitted_series.hpp"
#include "lib/kernels/x86/emitted_tape.hpp"
#include "lib/kernels/x86/lanes.hpp"
#include "lib/series/series_plan.hpp"

namespace ulpine::x86::lanes {

struct PsCode {
    std::shared_ptr<const SeriesCode> series;
    std::shared_ptr<const TapeCode> tape;

    explicit operator bool() const { return series && tape; }
    bool operator==(const PsCode&) const = default;
};

// What became of an attempt at a step.
struct Attempted {
    int declines = 0;          // a bit for each lane
    bool is_complete = false;  // the other lanes have reached its end
};

// PsStepper in vector lanes, for ordinary steps. With one job the lanes hold four variables, and what belongs
// to the whole run is in all of them. Otherwise each job has a lane, in one group or two. `at` is a group's
// first lane. The plan's last outputs must be the watched functions.
template <Numbers numbers>
class PsLanes {
public:
    static constexpr int groups = is_twinned(numbers) ? 2 : 1;
    static constexpr int jobs = groups * jobs_of(numbers);

    PsLanes(const PsLanes&) = delete;
    PsLanes& operator=(const PsLanes&) = delete;

protected:
    static constexpr int width = std::max(jobs_of(numbers), vector_lanes);
    static constexpr int per_vector = jobs == 1 ? width : 1;  // variables or watched series
    static constexpr int pitch = groups * width;              // from a group's vector to its next
    static constexpr int first_cell = sizeof(LineHeader) / sizeof(double);
    static constexpr double unbounded = ps_rules::unbounded;

    using Lanes = std::conditional_t<width == wide_lanes, Eight, Four>;
    using Mask = std::conditional_t<width == wide_lanes, __mmask8, Four>;
    using Leading = ps_rules::Leading<Lanes>;
    using ByLane = std::array<double, pitch>;

    // The start or the end of a step. Its arrays are padded with zeros.
    struct alignas(64) Point {
        Split<ByLane> time{};
        ByLane log_step{};  // as planned for the next
        ByLane last_step{};
        ByLane longest_step{};
        AlignedDoubles slots;
        AlignedDoubles state;
        AlignedDoubles remainder;
    };

    // Where a series is, in doubles: term 0 among the slots, and the others in their lines.
    struct Output {
        int slot;
        int cell;
    };

    PsLanes(PsCode code, const SeriesPlan& plan)
        : series_(std::move(code.series)),
          tape_(std::move(code.tape)),
          size_(plan.program.variable_count),
          slot_count_(plan.tape.slot_count()),
          state_size_(width * series_.code().layout.variable_vectors) {
        for (int slot = 0; slot < slot_count_; ++slot) {
            if (plan.tape.content(slot).is_constant()) given_slots_.push_back(slot);
        }
        for (const Instruction& instruction : plan.tape.instructions()) {
            if (is_switch(instruction.op)) given_slots_.push_back(instruction.result);
        }
        for (int i = 0; i < size_; ++i)
            rate_slots_.push_back(jobs * plan.program.integrals[i].derivative_slot);
        while (rate_slots_.size() % per_vector != 0) rate_slots_.push_back(jobs * slot_count_);
        for (int j = plan.first_function; j < std::ssize(plan.output_slots); ++j)
            functions_.push_back(output_of(plan, j));
        lowers_.resize(functions_.size());
        uppers_.resize(functions_.size());
        for (Point& point : points_) {
            point.slots = zeroed(sizeof(double) * (jobs * slot_count_ + width));
            point.state = zeroed(sizeof(double) * state_size_);
            point.remainder = zeroed(sizeof(double) * state_size_);
        }
    }
    ~PsLanes() = default;

    Output output_of(const SeriesPlan& plan, int output) const {
        return {jobs * plan.output_slots[output], series_.code().output_cells[groups * output]};
    }

    // `attempt` fills in the end of a step. Spare lanes repeat the first batches.
    template <class Attempt>
    void take_steps(std::span<Batch> batches, const Attempt& attempt) {
        const int count = static_cast<int>(batches.size());
        long most_steps = batches[0].most_steps;
        bool observed = false;
        for (int lane = 0; lane < pitch; ++lane) {
            const Batch& batch = batches[lane % count];
            most_steps = std::min(most_steps, batch.most_steps);
            observed = observed || batch.observer != nullptr;
            load_batch(batch, lane);
        }
        tape_->evaluate(start_->slots.get());
        Attempted last;
        long steps = 0;
        for (; steps < most_steps && (last = attempt()).declines == 0; ++steps) {
            std::swap(start_, end_);
            for (int lane = 0; observed && lane < count; ++lane) observe(batches[lane], *start_, lane);
        }
        for (int lane = 0; lane < count; ++lane) {
            Batch& batch = batches[lane];
            batch.declined = (jobs == 1 ? last.declines : last.declines >> lane & 1) != 0;
            const bool is_ahead = last.declines != 0 && last.is_complete && !batch.declined;
            if (is_ahead) observe(batch, *end_, lane);
            store_batch(batch, is_ahead ? *end_ : *start_, lane);
            batch.steps = steps + static_cast<long>(is_ahead);
        }
    }

    ULPINE_ANY_LANES static Lanes all(double value) { return lanes::all<Lanes>(value); }
    ULPINE_ANY_LANES static Lanes load(const double* from) { return lanes::load<Lanes>(from); }
    // One number of each job.
    ULPINE_ANY_LANES static Lanes of_jobs(const double* from) { return jobs == 1 ? all(*from) : load(from); }
    // The numbers of per_vector series.
    ULPINE_ANY_LANES static Lanes pick(const double* from, const int* places) {
        if constexpr (jobs == 1) {
            return gather(from, places);
        } else {
            return load(from + *places);
        }
    }
    ULPINE_ANY_LANES static Lanes least_of_job(const Lanes& a) {
        if constexpr (jobs == 1) {
            return least_lane(a);
        } else {
            return a;
        }
    }

    ULPINE_ANY_LANES void set_scale(int at, const Lanes& exponent) {
        store(&series_.inputs().scale[at], power_of_two<Lanes>(exponent));
        store(&series_.inputs().inverse_scale[at], power_of_two<Lanes>(-exponent));
    }

    // Functions need the last order too, which only the variables get.
    void expand(int order) {
        series_.expand(start_->slots.get(), order + static_cast<int>(!functions_.empty()));
    }

    ULPINE_ANY_LANES void set_length(int at, const Lanes& length) {
        store(&series_.inputs().tau_high[at], length * load(&series_.inputs().inverse_scale[at]));
        const Split<Lanes> time =
            later<Lanes>({load(&start_->time.high[at]), load(&start_->time.low[at])}, length);
        store(&end_->time.high[at], time.high);
        store(&end_->time.low[at], time.low);
        store(&end_->last_step[at], length);
        store(&end_->longest_step[at], max(load(&start_->longest_step[at]), abs(length)));
    }

    // Of the variables that are `i` doubles into the state.
    ULPINE_ANY_LANES Lanes term(int k, int i) const { return load(series_.line(k) + first_cell + i); }
    ULPINE_ANY_LANES Leading leading_terms(int i) const {
        return {log_sizes(load(start_->state.get() + i)), log_sizes(term(1, i)), log_sizes(term(2, i))};
    }

    ULPINE_ANY_LANES Lanes term(int k, Output output, int at) const {
        return of_jobs(k == 0 ? start_->slots.get() + output.slot + at : series_.line(k) + output.cell + at);
    }
    ULPINE_ANY_LANES Leading leading_terms(Output output, int at) const {
        return {log_sizes(term(0, output, at)), log_sizes(term(1, output, at)),
                log_sizes(term(2, output, at))};
    }

    // ps_rules::longest. It declines where the sizes of zero, of subnormal numbers or of those that are not
    // finite would count, since in lanes those differ from the stepper's.
    ULPINE_ANY_LANES static Lanes longest(const Leading& leading, const Lanes& last,
                                          const std::array<double, 3>& over_gaps,
                                          ps_rules::Tolerance tolerance, Mask& declines) {
        const Lanes size = log_sizes(last);
        const Lanes largest = max(leading[0], max(leading[1], leading[2]));
        const Mask vanishes = is_zero(last);
        declines = either(declines, exceeds(max(size, largest), all(1000)));
        declines = either(declines, unless(vanishes, exceeds(all(-500), min(size + 520, largest))));
        return choose(vanishes, all(unbounded), ps_rules::longest(leading, size, over_gaps, tolerance));
    }

    // Sums the series, and evaluates the tape at the end of the step.
    ULPINE_ANY_LANES void move_to_end(int order, bool with_slopes) {
        series_.sum(order, with_slopes);
        const auto [highs, lows] = series_.increments();
        const double* const state = start_->state.get();
        const double* const remainder = start_->remainder.get();
        double* const end_state = end_->state.get();
        double* const end_remainder = end_->remainder.get();
        double* const slots = end_->slots.get();
        const int size = size_;
        for (int i = 0, end = state_size_; i < end; i += width) {
            Split<Lanes> moved = compensated_sum<Lanes>({load(state + i), load(remainder + i)},
                                                        {load(highs + i), load(lows + i)});
            store(end_state + i, moved.high);
            store(end_remainder + i, moved.low);
            if constexpr (jobs == 1) {
                if (i + width > size)
                    moved.high =
                        choose(exceeds(Lanes{1, 2, 3, 4}, all(size - i)), load(slots + i), moved.high);
            }
            store(slots + i, moved.high);
        }
        if constexpr (jobs == 1) {
            slots[size] = end_->time.high[0];
        } else {
            for (int at = 0; at < pitch; at += width)
                store(slots + state_size_ + at, load(&end_->time.high[at]));
        }
        tape_->evaluate(slots);
    }

    // The lanes whose defect is too large, or is judged by sizes that differ from the stepper's.
    ULPINE_ANY_LANES int defects(int at, ps_rules::Tolerance tolerance) {
        const Lanes time_scale = load(&series_.inputs().scale[at]);
        const Lanes log_tau = log_sizes(load(&series_.inputs().tau_high[at]));
        const int* rate_slot = rate_slots_.data();
        Mask large{};
        for (int i = at; i < state_size_; i += pitch, rate_slot += per_vector) {
            const Lanes defect =
                load(series_.slopes().high + i) - pick(end_->slots.get() + at, rate_slot) * time_scale;
            const Lanes size = log_sizes(defect);
            const Lanes allowed = ps_rules::allowed_defect(ps_rules::scale(leading_terms(i), log_tau),
                                                           log_sizes(load(end_->state.get() + i)), tolerance);
            large = either(large, unless(is_zero(defect), exceeds(max(size + log_tau, all(-900)), allowed)));
            large = either(large, exceeds(max(size, allowed), all(800)));
        }
        return set_lanes(large);
    }

    // The lanes in which a watched function may leave its quiet range, or its polynomial misses its value at
    // the end by over 2^relative of its scale. A parabola lies among its three Bezier points, and the later
    // terms add at most their magnitudes. The margin is far above the round-off of the stepper's search.
    ULPINE_ANY_LANES int unquiet_functions(int at, int order, double relative) {
        if (functions_.empty()) return 0;
        const Lanes tau = load(&series_.inputs().tau_high[at]);
        const std::size_t needed = width * (order + std::size_t{1});
        if (powers_.size() < needed) powers_.resize(needed);
        double* const powers = powers_.data();
        Lanes power = tau;
        for (int k = 1; k <= order; ++k, power *= tau) store(powers + width * k, power);
        const std::ptrdiff_t stride = series_.line(1) - series_.line(0);
        Mask declines{};
        for (std::size_t j = 0; j < functions_.size(); ++j) {
            const Output function = functions_[j];
            Lanes total = all(0);
            Lanes rest = all(0);
            const double* cell = series_.line(order) + function.cell + at;
            for (int k = order; k > 2; --k, cell -= stride) {
                const Lanes later_term = of_jobs(cell) * load(powers + width * k);
                total += later_term;
                rest += abs(later_term);
            }
            const Lanes start = term(0, function, at);
            const Lanes slope = term(1, function, at) * tau;
            const Lanes bend = order < 2 ? all(0) : term(2, function, at) * (tau * tau);
            const Lanes middle = start + slope * 0.5;
            const Lanes end = start + slope + bend;
            const Lanes reach = rest + (0x1p-30 * (abs(start) + abs(slope) + abs(bend) + rest) + 0x1p-900);
            declines = either(declines, exceeds(load(&lowers_[j][at]), min(start, min(middle, end)) - reach));
            declines = either(declines, exceeds(max(start, max(middle, end)) + reach, load(&uppers_[j][at])));

            const Lanes miss =
                (((total + bend) + slope) + start) - of_jobs(end_->slots.get() + function.slot + at);
            const Lanes scale = ps_rules::scale(leading_terms(function, at), log_sizes(tau));
            declines = either(declines, exceeds(log_sizes(miss), scale + relative));
        }
        return set_lanes(declines);
    }

    std::array<Point, 2> points_;
    Point* start_ = &points_.front();
    Point* end_ = &points_.back();
    EmittedSeries series_;
    std::shared_ptr<const TapeCode> tape_;
    int size_;
    int slot_count_;
    int state_size_;  // in doubles, with its padding
    std::vector<Output> functions_;

private:
    void load_batch(const Batch& batch, int lane) {
        start_->time.high[lane] = batch.time->high;
        start_->time.low[lane] = batch.time->low;
        if (batch.next_size != nullptr) start_->log_step[lane] = *batch.next_size;
        start_->longest_step[lane] = 0;
        for (std::size_t j = 0; j < functions_.size(); ++j) {
            lowers_[j][lane] = batch.quiet_ranges[j].lower;
            uppers_[j][lane] = batch.quiet_ranges[j].upper;
        }
        if (lane >= jobs) return;
        double* const slots = start_->slots.get() + lane;
        double* const end_slots = end_->slots.get() + lane;
        for (const int slot : given_slots_) slots[jobs * slot] = end_slots[jobs * slot] = batch.slots[slot];
        for (int i = 0; i < size_; ++i) {
            slots[jobs * i] = start_->state.get()[jobs * i + lane] = batch.state[i];
            start_->remainder.get()[jobs * i + lane] = batch.remainder[i];
        }
        slots[jobs * size_] = batch.time->high;
    }

    void store_state(const Batch& batch, const Point& point, int lane) const {
        *batch.time = {point.time.high[lane], point.time.low[lane]};
        for (int i = 0; i < size_; ++i) batch.state[i] = point.state.get()[jobs * i + lane];
    }

    void observe(const Batch& batch, const Point& point, int lane) const {
        if (batch.observer == nullptr) return;
        store_state(batch, point, lane);
        (*batch.observer)();
    }

    void store_batch(Batch& batch, const Point& point, int lane) const {
        store_state(batch, point, lane);
        for (int i = 0; i < size_; ++i) batch.remainder[i] = point.remainder.get()[jobs * i + lane];
        if (batch.next_size != nullptr) *batch.next_size = point.log_step[lane];
        batch.last_step = point.last_step[lane];
        batch.longest_step = point.longest_step[lane];
    }

    std::vector<int> given_slots_;  // the constants and the frozen switches
    std::vector<int> rate_slots_;   // in doubles, and padded to whole vectors
    std::vector<ByLane> lowers_;    // of the functions' quiet ranges
    std::vector<ByLane> uppers_;
    std::vector<double> powers_;  // of tau
};

}  // namespace ulpine::x86::lanes
