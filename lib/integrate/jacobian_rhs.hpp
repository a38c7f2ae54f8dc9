#pragma once

#include "lib/expr/transform.hpp"
#include "lib/integrate/tape_rhs.hpp"

namespace ulpine {

// The Jacobian of a System for the implicit steppers: exact, or by differences for a functor.
template <class T>
class JacobianRhs {
public:
    using State = std::vector<T>;

    explicit JacobianRhs(const StepperInput<T>& input) {
        const int size = input.system.size();
        if (input.system.functor) {
            for (int place = 0; place < size * size; ++place)
                pattern_.emplace_back(place % size, place / size);
        } else {
            std::vector<Expr> values;
            for (const auto& [row, column, value] : jacobian(input.system.derivatives)) {
                pattern_.emplace_back(row, column);
                values.push_back(value);
            }
            exact_.emplace(input, values);
        }
        entries_.assign(pattern_.size(), T(0));
    }

    // The row and column of each entry.
    const std::vector<std::pair<int, int>>& pattern() const { return pattern_; }

    void set_branch(int index, int side) { exact_.value().set_branch(index, side); }

    // At a point where `rhs` gives these slopes. At a branch point an entry has no value, and is given as
    // zero.
    const State& operator()(TapeRhs<T>& rhs, const T& time, const State& point, const State& slopes,
                            const T& step) {
        if (exact_) (*exact_)(time, point, entries_);
        for (std::size_t column = 0; !exact_ && column < point.size(); ++column) {
            State near = point, nearby = slopes;
            const T scale = std::max(magnitude(point[column]), magnitude(T(step * slopes[column])));
            near[column] += times_power_of_two(scale != 0 ? scale : T(1), -scalar_bits<T>() / 2);
            rhs(time, near, nearby);
            for (std::size_t row = 0; row < point.size(); ++row)
                entries_[column * point.size() + row] =
                    (nearby[row] - slopes[row]) / (near[column] - point[column]);
        }
        std::ranges::replace_if(
            entries_, [](const T& entry) { return !is_finite(entry); }, T(0));
        return entries_;
    }

private:
    std::vector<std::pair<int, int>> pattern_;
    std::optional<TapeRhs<T>> exact_;
    State entries_;
};

}  // namespace ulpine
