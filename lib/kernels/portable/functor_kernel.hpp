#pragma once

// An RkKernel in tuned arithmetic with a user's function compiled into it, so that a small state stays in
// registers.

#include <array>
#include <cmath>
#include <memory>

#include "lib/kernels/rk_kernel.hpp"
#include "precision/error_free.hpp"

namespace ulpine {

// `State` has [] and size(). The function is called as function(state, slopes, time).
template <class State, class Function>
class FunctorKernel : public RkKernel {
public:
    // Null for a scheme with too many stages.
    static std::shared_ptr<const RkKernel> make(const Function& function, const State& like,
                                                const RkScheme& scheme) {
        auto kernel = std::make_shared<FunctorKernel>(function, like, scheme);
        return kernel->steps != nullptr ? kernel : nullptr;
    }

    FunctorKernel(const Function& function, const State& like, const RkScheme& scheme) : function_(function) {
        const auto size = static_cast<int>(like.size()), stages = static_cast<int>(scheme.nodes.size());
        places.stages = stages;
        point = {Point::state + size, Point::state + 2 * size, Point::state + 3 * size,
                 Point::state + 4 * size};
        constant_count = places.slots();
        context = this;
        kept_.fill(like);
        if (scheme.error_weights.empty()) {
            steps = stages == 4             ? compiled<fixed_steps<4>>()
                    : stages <= most_stages ? compiled<fixed_steps<most_stages>>()
                                            : nullptr;
        } else if (stages == 6) {
            steps = compiled<adaptive_step<6>>();
            first_slope = fill_first_slope;
        }
    }

private:
    static constexpr int most_stages = 12;
    // The slopes, and then the state, its remainder and a stage's point.
    using States = std::array<State, most_stages + 3>;
    enum Place { state = most_stages, remainder, inside };

    // A function writes its few slopes one by one, and a vector load of them would have to wait for memory.
    template <Steps* body>
    static Steps* compiled() {
        return std::is_trivially_copyable_v<State> && sizeof(State) <= 64 ? in_scalars<body>
                                                                          : in_vectors<body>;
    }
    template <Steps* body>
#ifndef __clang__
    [[gnu::optimize("no-tree-vectorize")]]
#endif
    [[gnu::flatten]] static void
    in_scalars(double* constants, double* start, double* end, std::uintptr_t stop, void* self) {
        body(constants, start, end, stop, self);
    }
    template <Steps* body>
    [[gnu::flatten]] static void in_vectors(double* constants, double* start, double* end,
                                            std::uintptr_t stop, void* self) {
        body(constants, start, end, stop, self);
    }

    // An array lives on the stack, and anything else is made once.
    decltype(auto) states() {
        if constexpr (std::is_trivially_copyable_v<State>) {
            return States();
        } else {
            return (kept_);
        }
    }

    [[gnu::always_inline]] static double plus_product(double sum, double a, double b) {
#ifdef FP_FAST_FMA
        return std::fma(a, b, sum);
#else
        return sum + a * b;
#endif
    }

    [[gnu::always_inline]] static void load(State& to, const double* from) {
        for (std::size_t i = 0; i < to.size(); ++i) to[i] = from[i];
    }
    [[gnu::always_inline]] static void store(const State& from, double* to) {
        for (std::size_t i = 0; i < from.size(); ++i) to[i] = from[i];
    }

    // From the first slope, k[0]. The latest slope enters each sum last, since all else can be done before
    // it.
    template <int most>
    [[gnu::always_inline]] void step(const double* constants, int stages, States& k, Split<double>& time) {
        const Constants at{stages};
        const double h = constants[Constants::step];
#pragma GCC unroll 12
        for (int stage = 1; stage <= most; ++stage) {
            if (stage > stages) break;
            const double* row = constants + at.matrix(stage);
            // Element by element: a copy of the whole would pass through memory, and stall there.
            for (std::size_t i = 0; i < k[inside].size(); ++i) {
                double sum = stage < stages ? k[state][i] : k[remainder][i];
#pragma GCC unroll 12
                for (int j = 0; j < stage; ++j) sum = plus_product(sum, h * row[j], k[j][i]);
                k[inside][i] = sum;
            }
            if (stage < stages && stage < most)
                function_(k[inside], k[stage],
                          time.high + (time.low + constants[Constants::nodes + stage] * h));
        }
        for (std::size_t i = 0; i < k[state].size(); ++i) {
            const Split<double> sum = two_sum<double>(k[state][i], k[inside][i]);
            k[state][i] = sum.high;
            k[remainder][i] = sum.low;
        }
        const Split<double> leading = two_sum(time.high, h);
        time = ordered_two_sum(leading.high, leading.low + time.low);
    }

    [[gnu::always_inline]] Split<double> begin(States& k, const double* start) const {
        load(k[state], start + Point::state);
        load(k[remainder], start + point.remainder);
        return {start[Point::time], start[Point::time + 1]};
    }
    [[gnu::always_inline]] void finish(const States& k, const Split<double>& time, double* end) const {
        store(k[state], end + Point::state);
        store(k[remainder], end + point.remainder);
        end[Point::time] = time.high;
        end[Point::time + 1] = time.low;
    }

    template <int most>
    [[gnu::always_inline]] static void fixed_steps(double* constants, double* start, double* end,
                                                   std::uintptr_t stop, void* self) {
        FunctorKernel& kernel = *static_cast<FunctorKernel*>(self);
        decltype(auto) k = kernel.states();
        Split<double> time = kernel.begin(k, start);
        const std::uintptr_t count = stop - reinterpret_cast<std::uintptr_t>(constants);
        const int stages = most < most_stages ? most : kernel.places.stages;
        for (std::uintptr_t done = 0; done < count; ++done) {
            kernel.function_(k[state], k[0], time.high);
            kernel.template step<most>(constants, stages, k, time);
        }
        kernel.finish(k, time, count % 2 == 1 ? end : start);
    }

    template <int stages>
    [[gnu::always_inline]] static void adaptive_step(double* constants, double* start, double* end,
                                                     std::uintptr_t /*stop*/, void* self) {
        FunctorKernel& kernel = *static_cast<FunctorKernel*>(self);
        decltype(auto) k = kernel.states();
        Split<double> time = kernel.begin(k, start);
        load(k[0], start + kernel.point.slope);
        kernel.template step<stages>(constants, stages, k, time);
        kernel.function_(k[state], k[stages], time.high);
        kernel.finish(k, time, end);
        store(k[stages], end + kernel.point.slope);
        const double* weights = constants + Constants{stages}.error_weights();
        double squares = 0, total = 0;
        for (std::size_t i = 0; i < k[state].size(); ++i) {
            double error = 0;
#pragma GCC unroll 12
            for (int j = 1; j <= stages; ++j)
                error = plus_product(error, constants[Constants::step] * weights[j], k[j][i] - k[0][i]);
            end[kernel.point.error + i] = error;
            const double allowed = plus_product(
                constants[Constants::absolute_tolerance], constants[Constants::relative_tolerance],
                std::max(std::abs(start[Point::state + i]), std::abs(k[state][i])));
            const double ratio = error / std::max(allowed, constants[Constants::least]);
            squares = plus_product(squares, ratio, ratio);
            total += k[state][i];
        }
        end[Point::error_sum] = squares;
        end[Point::state_sum] = total;
    }

    static void fill_first_slope(double* /*constants*/, double* start, double* /*end*/,
                                 std::uintptr_t /*stop*/, void* self) {
        FunctorKernel& kernel = *static_cast<FunctorKernel*>(self);
        States& k = kernel.kept_;
        const double time = kernel.begin(k, start).high;
        kernel.function_(k[state], k[0], time);
        store(k[0], start + kernel.point.slope);
    }

    Function function_;
    States kept_;
};

}  // namespace ulpine
