#pragma once

#include "lib/integrate/batch/batch.hpp"
#include "lib/integrate/detail/crossings.hpp"
#include "lib/integrate/watched_values.hpp"

namespace ulpine::detail::inline of_integrate {

// The side of each watched function, and the search for where the first of them changes. The side of a
// floor's argument is that floor. `input` must outlive it.
template <class T>
class Watch {
public:
    Watch(const StepperInput<T>& input, const Stepper<T>& stepper)
        : sides(input.functions.size()),
          levels(sides.size(), T(0)),
          is_held(sides.size()),
          event_count_(static_cast<int>(input.system.events.size())),
          inside_(stepper.state) {
        if (sides.empty()) return;
        functions_.emplace(input);
        zero_is_a_side_ = zero_is_a_side(input.system, input.functions);
        has_levels_ = has_levels(input.system, input.functions);
        const std::vector<T> now = values(stepper);
        for (int j = 0; j < size(); ++j) sides[j] = side_of_value(j, now[j]);
    }

    int size() const { return static_cast<int>(sides.size()); }
    bool is_floor(int function) const { return has_levels_[function]; }

    // At the end of the last completed step.
    std::vector<T> values(const Stepper<T>& stepper) {
        std::vector<T> all(sides.size(), T(0));
        if (functions_) functions_->as_typed.evaluate(stepper.time, stepper.state.data());
        for (int j = 0; j < size(); ++j) all[j] = functions_->as_typed[j];
        return all;
    }

    int side_of_value(int j, const T& value) const {
        if (has_levels_[j]) return floor_of(value);
        return j < event_count_ || zero_is_a_side_[j] || value != 0 ? sign_of(value) : 1;
    }

    void freeze(Stepper<T>& stepper) {
        for (int j = event_count_; j < size(); ++j) {
            stepper.set_branch(j - event_count_, sides[j]);
            functions_->set_branch(j - event_count_, sides[j]);
        }
    }

    // A flip makes the arguments that hold that switch jump, perhaps across a zero that they soon cross back.
    void freeze_after_flip(Stepper<T>& stepper) {
        for (bool flipped = true; std::exchange(flipped, false);) {
            const std::vector<T> before = functions_->nested_arguments(stepper.time, stepper.state);
            freeze(stepper);
            const std::vector<T>& after = functions_->nested_arguments(stepper.time, stepper.state);
            for (int k = 0, j = event_count_; k < std::ssize(after); ++k, ++j) {
                if (after[k] == before[k] || after[k] == 0 || is_held[j] || levels[j] != 0) continue;
                const int side = side_of_value(j, after[k]);
                flipped |= std::exchange(sides[j], side) != side;
            }
        }
    }

    // In the order met, for a proposed step of this length.
    void find(Stepper<T>& stepper, const T& length, std::vector<Crossing<T>>& found) {
        found.clear();
        for (int j = 0; j < size(); ++j) {
            if (is_held[j] ||
                (zero_is_a_side_[j] && levels[j] == 0 && enters_or_leaves_zero(stepper, j, found)))
                continue;
            const auto direct_at = [&](const T& fraction) -> T {
                const T offset = fraction * length;
                stepper.state_at(offset, inside_.data());
                return (*functions_)(j, stepper.time_after(offset), inside_);
            };
            if (has_levels_[j]) {
                find_next_floor(stepper, j, direct_at, found);
            } else {
                find_crossings<T>(stepper, j, sides[j], j >= event_count_, direct_at, found, levels[j]);
            }
        }
        std::stable_sort(found.begin(), found.end(),
                         [](const auto& a, const auto& b) { return a.fraction < b.fraction; });
    }

    // The values for which find() finds nothing. False if a function has none, as one at zero has.
    bool find_quiet_ranges(std::vector<QuietRange>& ranges) const requires has_batch_loops<T> {
        ranges.resize(sides.size());
        for (int j = 0; j < size(); ++j) {
            if (has_levels_[j]) {
                if (std::abs(sides[j]) == highest_floor) return false;
                ranges[j] = {static_cast<double>(sides[j]), sides[j] + 1.0};
            } else {
                if (sides[j] == 0) return false;
                ranges[j] = sides[j] > 0 ? QuietRange{std::max(levels[j], 0.0), HUGE_VAL}
                                         : QuietRange{-HUGE_VAL, std::min(levels[j], 0.0)};
            }
        }
        return true;
    }

    std::vector<int> sides;
    std::vector<T> levels;      // zero, but for a function that has just stopped sliding
    std::vector<bool> is_held;  // by sliding

private:
    static constexpr int highest_floor = 1 << 30;

    static int floor_of(const T& value) {
        const auto whole = static_cast<double>(ulpine::apply(Op::floor, value, value));
        return std::isnan(whole) ? 0
                                 : static_cast<int>(std::clamp<double>(whole, -highest_floor, highest_floor));
    }

    // The argument of a sign() can stay at zero for a time. It starts or stops doing so only where a step
    // starts, and is judged before any switch inside it flips. False if it is at zero neither before nor now.
    bool enters_or_leaves_zero(Stepper<T>& stepper, int function, std::vector<Crossing<T>>& found) const {
        if (sides[function] != 0 && stepper.function_at(function, T(0)) != 0) return false;
        const T first = first_stretch(stepper.pieces(function).front(), found);
        if (first == 0) return true;
        const int side = sign_of(stepper.function_at(function, T(first / 2)));
        if (side != sides[function]) found.push_back({T(0), function, sides[function], side});
        return side == 0 || side != sides[function];
    }

    T first_stretch(T end, const std::vector<Crossing<T>>& found) const {
        for (const auto& crossing : found) {
            if (crossing.function >= event_count_) end = std::min(end, crossing.fraction);
        }
        return end;
    }

    template <class Direct>
    void find_next_floor(Stepper<T>& stepper, int j, const Direct& direct_at,
                         std::vector<Crossing<T>>& found) const {
        const int floor = sides[j];
        if (std::abs(floor) == highest_floor || T(floor + 1) - T(floor) != 1)
            throw Stall{"the argument of floor, ceil or mod is too large"};
        std::vector<Crossing<T>> exits;
        // One that has jumped onto the next whole number may stay there.
        if (const T next(floor + 1);
            stepper.function_at(j, T(0)) >= next &&
            stepper.function_at(j, T(first_stretch(stepper.pieces_about(j, next).front(), found) / 2)) >=
                next) {
            exits.push_back({T(0), j, -1, 1});
        } else {
            find_crossings<T>(stepper, j, 1, true, direct_at, exits, T(floor));
            find_crossings<T>(stepper, j, -1, true, direct_at, exits, next);
        }
        if (exits.empty()) return;
        const Crossing<T>& first = *std::ranges::min_element(
            exits, [](const auto& a, const auto& b) { return a.fraction < b.fraction; });
        const int there = floor_of(stepper.function_at(j, first.fraction));
        found.push_back({first.fraction, j, floor,
                         first.to > 0 ? std::max(floor + 1, there) : std::min(floor - 1, there)});
    }

    int event_count_;
    std::vector<T> inside_;
    std::optional<WatchedValues<T>> functions_;
    std::vector<bool> zero_is_a_side_;
    std::vector<bool> has_levels_;
};

}  // namespace ulpine::detail::inline of_integrate
