#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

namespace ulpine {

// A tableau in double.
struct RkScheme {
    std::vector<double> nodes;
    std::vector<std::vector<double>> matrix;  // row i gives stage i; the last row holds the weights
    std::vector<double> error_weights;        // for adaptive steps; the last is for the slope at the end
    bool textbook = false;                    // see Tableau::Sums
    bool tuned = false;                       // with a compensated state and fused operations
};

// Whole steps of an explicit Runge-Kutta method in double, with the right-hand side inside.
struct RkKernel {
    // Where the numbers of the run are, in doubles: all that stays the same from step to step.
    struct Constants {
        static constexpr int step = 0;
        static constexpr int zero = 1;
        static constexpr int least = 2;  // the least positive double
        static constexpr int relative_tolerance = 3;
        static constexpr int absolute_tolerance = 4;
        static constexpr int nodes = 5;
        int stages;

        int error_weights() const { return nodes + stages; }
        int matrix(int row) const { return error_weights() + (stages + 1) * (1 + row); }
        int slots() const { return matrix(stages + 1); }
    };

    // And those of one end of a step.
    struct Point {
        static constexpr int time = 0;       // two parts
        static constexpr int error_sum = 2;  // of the squares, over their tolerances
        static constexpr int state_sum = 3;  // finite if the state is
        static constexpr int state = 4;
        int remainder;
        int slope;  // for adaptive steps, as are the two sums
        int error;  // for adaptive steps in tuned arithmetic
        int size;
    };

    // Goes from `start` to `end`, and then back and forth, for as many steps as `stop` is bytes after
    // `constants`. Adaptive code must take just one.
    using Steps = void(double* constants, double* start, double* end, std::uintptr_t stop, void* context);

    // With the numbers of the scheme filled in.
    std::vector<double> constants(const RkScheme& scheme) const {
        std::vector<double> values(constant_count);
        values[Constants::least] = std::numeric_limits<double>::denorm_min();
        std::ranges::copy(scheme.nodes, &values[Constants::nodes]);
        std::ranges::copy(scheme.error_weights, &values[places.error_weights()]);
        for (int row = 0; row <= places.stages; ++row)
            std::ranges::copy(scheme.matrix[row], &values[places.matrix(row)]);
        return values;
    }

    Constants places{};
    Point point{};
    int constant_count = 0;  // with the room for stages and spills
    Steps* steps = nullptr;
    Steps* first_slope = nullptr;  // of adaptive code: fills in that of `start`
    void* context = nullptr;       // for those two
};

}  // namespace ulpine
