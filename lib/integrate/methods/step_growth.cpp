#include "lib/integrate/methods/step_growth.hpp"

#include <algorithm>
#include <array>

#include "precision/log_size.hpp"

namespace ulpine::detail::inline of_integrate {

namespace {

double inverse_tenth_root(double x) {
    auto root = from_log_size<double>(-0.1 * log_size(x) - 0.04, 20);
    for (int round = 0; round < 4; ++round) {
        const double square = root * root;
        const double fourth = square * square;
        root *= 1.1 - (0.1 * x * square) * (fourth * fourth);
    }
    return root;
}

}  // namespace

double inverse_root(double x, int degree) {
    if (degree == 10) return inverse_tenth_root(x);
    auto root = from_log_size<double>(-log_size(x) / degree - 0.09, 20);
    double change = 1;
    while (std::abs(change) > 1e-9) {
        double power = x;
        for (int k = 0; k < degree; ++k) power *= root;
        change = (1 - power) / degree;
        root += root * change;
    }
    return root;
}

double step_growth(double square, int degree) {
    return std::clamp(0.9 * inverse_root(std::clamp(square, 1e-100, 1e100), degree), 0.2, 10.0);
}

// The binomial series about the middle of each eighth of an octave, from 2^-16 to 1.
double quick_step_growth(double square) {
    constexpr int shift = 49;
    constexpr std::uint64_t first = std::bit_cast<std::uint64_t>(0x1p-16) >> shift;
    constexpr std::uint64_t count = (std::bit_cast<std::uint64_t>(1.0) >> shift) - first;
    const auto middle_of = [](std::uint64_t piece) {
        return std::bit_cast<double>((2 * piece + 1) << (shift - 1));
    };
    static const auto series = [&] {
        std::array<std::array<double, 4>, count> table{};
        for (std::uint64_t i = 0; i < count; ++i) {
            const double middle = middle_of(first + i);
            table[i][0] = step_growth(middle, 10);
            for (int k = 1; k < 4; ++k) table[i][k] = table[i][k - 1] * (0.9 - k) / (k * middle);
        }
        return table;
    }();
    const std::uint64_t piece = std::bit_cast<std::uint64_t>(square) >> shift;
    if (piece - first >= count) return step_growth(square, 10);
    const auto& [constant, linear, quadratic, cubic] = series[piece - first];
    const double offset = square - middle_of(piece);
    return (constant + linear * offset) + (offset * offset) * (quadratic + cubic * offset);
}

}  // namespace ulpine::detail::inline of_integrate
