#pragma once

#include "lib/base/archive.hpp"
#include "lib/expr/transform.hpp"
#include "lib/kernels/bound_tape.hpp"
#include "lib/models/lorentz.hpp"
#include "lib/run/result.hpp"

namespace ulpine::detail::inline of_run {

// A problem's invariants in the variables of its chart.
struct InvariantPlan {
    InvariantPlan(const Problem& problem, const Chart& chart);

    std::vector<std::string> names;
    std::vector<Expr> values;
    std::vector<bool> absolute;  // whether the exact starting value is zero
};

// Accumulates the errors of the invariants, step by step.
template <class T>
class InvariantTracker {
public:
    InvariantTracker(const InvariantPlan& plan, const Split<T>& start, const std::vector<T>& state,
                     Rounder<T>& round)
        : names_(plan.names), values_(static_cast<int>(state.size()), plan.values, round, NumberRole::clock) {
        values_.evaluate(start, state.data());
        for (int i = 0; i < values_.size(); ++i) {
            const T scale = plan.absolute[i] || values_[i] == 0 ? T(1) : magnitude(values_[i]);
            records_.push_back({plan.absolute[i] ? T(0) : values_[i], 1 / scale});
        }
    }

    bool empty() const { return records_.empty(); }

    void observe(const Split<T>& time, const std::vector<T>& state, bool in_tail) {
        values_.evaluate(time, state.data());
        tail_count_ += static_cast<long>(in_tail);
        for (int i = 0; i < values_.size(); ++i) {
            Record& record = records_[i];
            record.last = error(i);
            keep_larger(record.max, record.last);
            if (!in_tail) continue;
            keep_larger(record.tail_max, record.last);
            record.tail_sum = compensated_sum<T>(record.tail_sum, {record.last, T(0)});
        }
    }

    void errors_at(const Split<T>& time, const std::vector<T>& state, std::vector<Mpfr>& errors) {
        values_.evaluate(time, state.data());
        errors.resize(records_.size());
        for (int i = 0; i < values_.size(); ++i) errors[i] = to_mpfr(error(i));
    }

    std::vector<InvariantErrors> summary() const {
        std::vector<InvariantErrors> all;
        for (std::size_t i = 0; i < records_.size(); ++i) {
            const Record& record = records_[i];
            const Mpfr last = to_mpfr(record.last);
            const bool has_tail = tail_count_ > 0;
            all.push_back({names_[i], last, to_mpfr(record.max),
                           has_tail ? to_mpfr(record.tail_sum.high) / tail_count_ : last,
                           has_tail ? to_mpfr(record.tail_max) : last});
        }
        return all;
    }

    void transfer(Archive& archive) {
        archive(tail_count_);
        for (Record& record : records_) archive(record.last, record.max, record.tail_max, record.tail_sum);
    }

private:
    struct Record {
        T start;
        T inverse_scale;
        T last = T(0);
        T max = T(0);
        T tail_max = T(0);
        Split<T> tail_sum{T(0), T(0)};
    };

    // A NaN sticks, so that a maximum never hides one.
    static void keep_larger(T& largest, const T& value) {
        if (!is_finite(value) || (is_finite(largest) && value > largest)) largest = value;
    }

    T error(int i) const { return magnitude(T(values_[i] - records_[i].start)) * records_[i].inverse_scale; }

    std::vector<std::string> names_;
    Functions<T> values_;
    std::vector<Record> records_;
    long tail_count_ = 0;
};

}  // namespace ulpine::detail::inline of_run
