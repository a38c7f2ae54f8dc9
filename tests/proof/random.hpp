#pragma once

#include <boost/test/unit_test.hpp>
#include <random>

#include "precision/interval.hpp"

namespace ulpine::test {

// Far more than any enclosure under test has, so that a value of this width stands for the exact one.
inline constexpr int exact_bits = 600;

class Draws {
public:
    explicit Draws(unsigned seed) : engine_(seed) {}

    int whole(int least, int most) { return std::uniform_int_distribution(least, most)(engine_); }
    double between(double least, double most) { return std::uniform_real_distribution(least, most)(engine_); }
    double sign() { return whole(0, 1) == 0 ? -1 : 1; }

private:
    std::mt19937_64 engine_;
};

inline bool holds(const Interval& interval, const Mpfr& value) {
    return !interval.is_empty() && interval.low <= value && value <= interval.high;
}

}  // namespace ulpine::test
