#pragma once

#include <functional>

#include "lib/expr/transform.hpp"
#include "lib/integrate/detail/watch.hpp"
#include "lib/integrate/sliding.hpp"

namespace ulpine::detail::inline of_integrate {

// A stepper on the equations that now hold: the system's own with their switches frozen, or those of sliding
// along some switches. It takes the solution through the jumps in its state. `input` must outlive it.
template <class T>
class Motion {
public:
    // Makes the stepper of other equations. Without one, no solution slides.
    using StepperMaker = std::function<std::unique_ptr<Stepper<T>>(const StepperInput<T>&)>;

    Motion(const StepperInput<T>& input, std::unique_ptr<Stepper<T>> first, StepperMaker make, int direction)
        : stepper(std::move(first)), input_(input), make_(std::move(make)), direction_(direction) {
        watch_.emplace(input, *stepper);
        watch().freeze(*stepper);
        find_batch_loop();
    }

    BatchLoop* batch_loop() const { return batch_loop_; }  // null if there is none, and while sliding
    const StepperInput<T>& input() const { return held_ ? held_->input : input_; }
    Watch<T>& watch() { return watch_.value(); }
    const std::vector<Sliding>& slidings() const { return slidings_; }
    std::size_t surface_count() const { return surfaces_.size(); }

    // Notes a crossing that the last step has reached.
    void cross(const Crossing<T>& crossing) {
        watch().sides[crossing.function] = crossing.to;
        watch().levels[crossing.function] = T(0);
    }

    // Goes on after a switch has flipped. One that `chatters` has flipped again at once, and may hold the
    // solution.
    void after_flip(int function, bool chatters, const T& step) {
        const int rate = function - static_cast<int>(input_.functions.size());
        if (rate >= 0 && rate < 2 * std::ssize(surfaces_))
            return leave(rate / 2, rate % 2 == 0 ? 1 : -1, step);
        if (chatters && rate < 0 && make_ && !watch().is_floor(function)) try_sliding(function, step);
        watch().freeze_after_flip(*stepper);
    }

    void set_state(const std::vector<T>& state) {
        const std::vector<T> before = watch().values(*stepper);
        stepper->set_state(state);
        const std::vector<T> after = watch().values(*stepper);
        // At its own root a function's sign is rounding noise, so one that has not changed keeps its side.
        for (int j = 0; j < watch().size(); ++j) {
            if (after[j] != before[j] && !watch().is_held[j])
                cross({T(0), j, 0, watch().side_of_value(j, after[j])});
        }
        for (int k = static_cast<int>(surfaces_.size()) - 1; k >= 0; --k) {
            const int j = surfaces_[k];
            const auto turns_away = [&](int side) {
                return direction_ * side *
                           sign_of(after[input_.functions.size() + 2 * k + (side < 0 ? 1 : 0)]) >
                       0;
            };
            const int side = after[j] != before[j] ? sign_of(after[j])
                             : turns_away(1)       ? 1
                             : turns_away(-1)      ? -1
                                                   : 0;
            if (side != 0) leave(k, side, T(0));
        }
        watch().freeze(*stepper);
    }

    // Applies an event's assignments.
    void reset(int event) {
        const System& system = input_.system;
        Functions<T>& map =
            resets_
                .try_emplace(event, system.size(), system.events[event].state_after(system.size()),
                             input_.round, NumberRole::state)
                .first->second;
        map.evaluate(stepper->time, stepper->state.data());
        std::vector<T> state = stepper->state;
        for (int i = 0; i < system.size(); ++i) state[i] = map[i];
        if (!std::ranges::all_of(state, [](const T& value) { return is_finite(value); }))
            throw Stall{"the event '" + system.events[event].name + "' sets a value that is not finite"};
        set_state(state);
    }

    // After resets, an event's function that is still at its zero is on the side that it now moves to.
    void leave_zero(int event) {
        if (!event_rates_) {
            const System& system = input().system;
            event_rates_.emplace(
                system.size(), rates_along(input().functions.first(system.events.size()), system.derivatives),
                input_.round);
        }
        event_rates_->evaluate(stepper->time, stepper->state.data());
        watch().sides[event] = direction_ * sign_of((*event_rates_)[event]);
    }

    // Before the stepper's own state.
    void transfer_sliding(Archive& archive) {
        std::vector<int> surfaces = surfaces_;
        archive.resize(surfaces);
        archive(surfaces);
        for (const int j : surfaces) {
            if (j < 0 || j >= std::ssize(input_.functions) || !make_) Archive::refuse();
        }
        if (archive.reading()) hold_on(surfaces);
        archive(watch().levels);
        archive.resize(slidings_);
        for (Sliding& sliding : slidings_) {
            bool has_ended = sliding.exit.has_value();
            archive(sliding.surface, sliding.entry, has_ended);
            if (has_ended) archive(sliding.exit ? *sliding.exit : sliding.exit.emplace());
        }
    }

    // For a return to a state from before any sliding.
    void forget_sliding() {
        hold_on({});
        std::ranges::fill(watch().levels, T(0));
        slidings_.clear();
    }

    std::unique_ptr<Stepper<T>> stepper;

private:
    struct Held {
        Held(const StepperInput<T>& whole, std::span<const int> surfaces)
            : sliding(whole.system, whole.functions, surfaces),
              input{sliding.system, whole.settings, sliding.functions, whole.round, whole.emulation} {}
        SlidingSystem sliding;
        StepperInput<T> input;
    };

    void find_batch_loop() {
        auto* const loop = held_ ? nullptr : dynamic_cast<BatchLoop*>(stepper.get());
        batch_loop_ = loop != nullptr && (input_.functions.empty() || loop->can_watch()) ? loop : nullptr;
    }

    std::string text_of(int function) const {
        return to_text(input_.functions[function], input_.system.names);
    }

    void try_sliding(int function, const T& step) {
        std::vector<int> surfaces = surfaces_;
        surfaces.push_back(function);
        const int size = input_.system.size();
        std::optional<Functions<T>> landing;
        try {
            landing.emplace(size, SlidingSystem(input_.system, input_.functions, surfaces).landing,
                            input_.round, NumberRole::state);
        } catch (const InputError&) {
            return;  // the switch has no effect on its own argument's rate
        }
        landing->evaluate(stepper->time, stepper->state.data());
        const Functions<T>& values = *landing;
        const bool is_near = log_size(values[size]) < log_size(step) - 0.5 * scalar_bits<T>();
        if (!is_near || !(direction_ * values[size + 1] < 0 && direction_ * values[size + 2] > 0)) return;
        for (int i = 0; i < size; ++i) stepper->state[i] = values[i];
        hold_on(surfaces);
        slidings_.push_back({text_of(function), to_mpfr(stepper->time.high)});
    }

    void leave(int surface, int side, const T& step) {
        const std::vector<int> orientations = held_->sliding.orientations[surface];
        const std::vector<T> values = watch().values(*stepper);
        const std::size_t rates = input_.functions.size() + 2 * static_cast<std::size_t>(surface);
        const T noise = epsilon<T>() * magnitude(T((values[rates] - values[rates + 1]) * step));
        for (Sliding& sliding : slidings_) {
            if (!sliding.exit && sliding.surface == text_of(surfaces_[surface]))
                sliding.exit = to_mpfr(stepper->time.high);
        }
        std::vector<int> others = surfaces_;
        others.erase(others.begin() + surface);
        hold_on(others);
        // It leaves at a tangent, so a return counts only from beyond its round-off.
        for (std::size_t j = 0; j < orientations.size(); ++j) {
            if (orientations[j] == 0) continue;
            watch().sides[j] = orientations[j] * side;
            if (step != 0) watch().levels[j] = -orientations[j] * side * (2 * magnitude(values[j]) + noise);
        }
        watch().freeze(*stepper);
    }

    void hold_on(const std::vector<int>& surfaces) {
        auto held = surfaces.empty() ? nullptr : std::make_unique<Held>(input_, surfaces);
        std::unique_ptr<Stepper<T>> next = make_(held ? held->input : input_);
        std::tie(next->time, next->counts, next->warnings, next->lost_increments) =
            std::tie(stepper->time, stepper->counts, stepper->warnings, stepper->lost_increments);
        next->set_state(stepper->state);
        stepper = std::move(next);
        held_ = std::move(held);
        find_batch_loop();
        surfaces_ = surfaces;
        event_rates_.reset();
        const std::vector<int> sides = watch().sides;
        const std::vector<T> levels = watch().levels;
        watch_.emplace(input(), *stepper);
        const std::size_t own = input_.functions.size();
        std::copy_n(sides.begin(), own, watch().sides.begin());
        std::copy_n(levels.begin(), own, watch().levels.begin());
        for (std::size_t k = 0; k < surfaces.size(); ++k) {
            watch().sides[own + 2 * k] = -direction_;
            watch().sides[own + 2 * k + 1] = direction_;
            for (std::size_t j = 0; j < own; ++j) {
                if (held_->sliding.orientations[k][j] == 0 || watch().is_floor(static_cast<int>(j))) continue;
                watch().is_held[j] = true;
                watch().sides[j] = 0;
            }
        }
    }

    const StepperInput<T>& input_;
    StepperMaker make_;
    int direction_;
    BatchLoop* batch_loop_ = nullptr;
    std::vector<int> surfaces_;
    std::unique_ptr<Held> held_;
    std::optional<Watch<T>> watch_;
    std::map<int, Functions<T>> resets_;
    std::optional<Functions<T>> event_rates_;
    std::vector<Sliding> slidings_;
};

}  // namespace ulpine::detail::inline of_integrate
