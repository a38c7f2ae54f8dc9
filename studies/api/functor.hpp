#pragma once

// Right-hand sides that are ordinary C++, called as Boost.Odeint calls them: system(state, slopes, time). A
// state is a std::array, a std::vector or the like, or one number. See docs/cpp.md.

#include "lib/kernels/portable/functor_kernel.hpp"
#include "lib/run/integration_in.hpp"
#include "lib/run/run.hpp"
#include "lib/scenario/method_file.hpp"

namespace ulpine {

// The keys of [run] that bear on a functor. A double means its exact binary value.
struct FunctorSettings {
    std::string method = "rk45";  // any Runge-Kutta method, or the path of its file
    std::optional<Expr> step{};
    std::optional<Expr> tolerance{};
    std::optional<Expr> absolute_tolerance{};
    int stages = 2;
    Arithmetic arithmetic = Arithmetic::tuned;
    std::optional<bool> compensated{};
};

namespace detail::inline of_api {

template <class State>
concept IsList = requires(State state) {
    state[0];
    state.size();
};

template <class State>
decltype(auto) element(State& state, [[maybe_unused]] std::size_t index) {
    if constexpr (IsList<State>) {
        return state[index];
    } else {
        return (state);
    }
}

template <class State>
std::size_t size_of([[maybe_unused]] const State& state) {
    if constexpr (IsList<State>) {
        return state.size();
    } else {
        return 1;
    }
}

template <class State>
using ScalarOf = std::remove_cvref_t<decltype(element(std::declval<State&>(), 0))>;

// A state of the same shape in another scalar.
template <class T, class State>
auto state_in(const State& like) {
    if constexpr (requires { std::tuple_size<State>::value; }) {
        return std::array<T, std::tuple_size_v<State>>();
    } else if constexpr (IsList<State>) {
        return std::vector<T>(like.size());
    } else {
        return T();
    }
}

template <class Number>
Expr as_constant(const Number& value) {
    if constexpr (std::convertible_to<Number, Expr>) {
        return value;
    } else {
        if (!is_finite(value)) throw InputError("a number of the problem is not finite");
        return exactly(to_mpfr(value));
    }
}

// A function may take its time as a double, whatever its state.
template <class Function, class Time, class... States>
void call_at(Function& function, const Time& time, States&... states) {
    if constexpr (std::invocable<Function&, States&..., const Time&>) {
        function(states..., time);
    } else if constexpr (std::same_as<Time, Expr>) {
        static_assert(!std::same_as<Time, Expr>,
                      "ulpine: a system that is traced must take its time in its own scalar");
    } else {
        function(states..., static_cast<double>(time));
    }
}

template <class Function, class State>
FunctorIn<ScalarOf<State>> code_of(Function function, const State& like) {
    using T = ScalarOf<State>;
    return {[function, x = like, slopes = like](const T& time, const T* values, T* result) mutable {
        for (std::size_t i = 0; i < size_of(x); ++i) element(x, i) = values[i];
        call_at(function, time, std::as_const(x), slopes);
        for (std::size_t i = 0; i < size_of(x); ++i) result[i] = element(slopes, i);
    }};
}

template <class State>
std::vector<Expr> constants_of(const State& state) {
    std::vector<Expr> values(size_of(state));
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = as_constant(element(state, i));
    return values;
}

Problem problem_of(Functor functor, std::vector<Expr> initial, const Expr& start);
RunSettings settings_of(const FunctorSettings& settings, const Expr& start, const Expr& end, int bits);

}  // namespace detail::inline of_api

// Takes `state` from `start` to `end`, in the state's own scalar type. The observer is called as
// observer(state, time) at the start and after each step. Throws InputError, or IntegrationError with `state`
// as far as it got.
template <class Function, class State, class Start, class End, class Observer = std::nullptr_t>
RunResult integrate(Function&& system, State& state, const Start& start, const End& end,
                    const FunctorSettings& settings = {}, Observer&& observer = nullptr) {
    using T = detail::ScalarOf<State>;
    const std::size_t size = detail::size_of(state);
    const WorkingBits width(size > 0 ? bits_of(to_mpfr(detail::element(state, 0))) : 53);
    FunctorIn<T> code = detail::code_of(std::ref(system), state);
    if constexpr (std::same_as<T, double> && detail::IsList<State>) {
        const auto function = [&system](const State& x, State& slopes, double time) {
            system(x, slopes, time);
        };
        code.kernel = std::bind_front(FunctorKernel<State, std::remove_const_t<decltype(function)>>::make,
                                      function, state);
    }
    const Expr first = detail::as_constant(start);
    if constexpr (!std::same_as<Observer, std::nullptr_t>) {
        code.observer = [&observer, x = state](const T& time, const T* values) mutable {
            for (std::size_t i = 0; i < detail::size_of(x); ++i) detail::element(x, i) = values[i];
            detail::call_at(observer, time, std::as_const(x));
        };
        detail::call_at(observer, Rounder<T>()(first), std::as_const(state));
    }
    Functor functor;
    functor.add(std::move(code));
    RunResult result = run(*start_integration_in<T>(
        detail::problem_of(std::move(functor), detail::constants_of(state), first),
        detail::settings_of(settings, first, detail::as_constant(end), WorkingBits::current())));
    for (std::size_t i = 0; i < size; ++i) detail::element(state, i) = from_mpfr<T>(result.state[i]);
    require_success(result);
    return result;
}

// A problem whose right-hand side is the code of a templated system, in every precision but double-double. It
// may branch. It goes to run(), study_floor() and compare_methods(), with a Runge-Kutta method. Each run
// calls a copy of the system, on any thread.
template <class Function, class State>
Problem functor_problem(const Function& system, const State& initial, const Expr& start = 0) {
    Functor functor;
    const auto add = [&]<class... T>() {
        (functor.add(detail::code_of(system, detail::state_in<T>(initial))), ...);
    };
    add.template operator()<float, double, LongDouble, Float128, Mpfr, Emulated<double>, Emulated<Mpfr>>();
    return detail::problem_of(std::move(functor), detail::constants_of(initial), start);
}

// The equations of a templated system, from one call on expressions. They serve PS and proofs too, but the
// system must not branch on its arguments.
template <class Function, class State>
Problem traced_problem(Function system, const State& initial, const Expr& start = 0) {
    const auto trace = detail::code_of(std::ref(system), detail::state_in<Expr>(initial)).slopes;
    Problem problem = make_problem(
        [&](const Expr& time, const auto& y, auto& slopes) { trace(time, y.data(), slopes.data()); },
        detail::constants_of(initial));
    problem.system.start = start;
    return problem;
}

}  // namespace ulpine
