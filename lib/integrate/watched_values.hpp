#pragma once

#include "lib/expr/transform.hpp"
#include "lib/integrate/tape_rhs.hpp"

namespace ulpine {

// The watched functions at points of a step. A switch inside another's argument stays frozen, so that the
// argument has no jump in which a zero could hide. An event's function is taken as it is.
template <class T>
class WatchedValues {
public:
    explicit WatchedValues(const StepperInput<T>& input)
        : as_typed(input.system.size(), input.functions, input.round),
          event_count_(static_cast<int>(input.system.events.size())) {
        const auto is_nested = [](const Expr& argument) {
            return has_part(argument, [](const Expr& part) {
                return part.kind() == Expr::Kind::operation && !part.is_constant() && is_switch(part.op());
            });
        };
        if (std::ranges::none_of(input.switches(), is_nested)) return;
        frozen_.emplace(input, input.switches());
        arguments_.assign(input.switches().size(), T(0));
    }

    void set_branch(int index, int side) {
        if (frozen_) frozen_->set_branch(index, side);
    }

    // Of all the switches; empty if none is inside another.
    const std::vector<T>& nested_arguments(const Split<T>& time, const std::vector<T>& state) {
        if (frozen_) (*frozen_)(time.high, state, arguments_);
        return arguments_;
    }

    T operator()(int function, const Split<T>& time, const std::vector<T>& state) {
        if (frozen_ && function >= event_count_)
            return nested_arguments(time, state)[function - event_count_];
        as_typed.evaluate(time, state.data());
        return as_typed[function];
    }

    Functions<T> as_typed;

private:
    int event_count_;
    std::optional<TapeRhs<T>> frozen_;
    std::vector<T> arguments_;
};

}  // namespace ulpine
