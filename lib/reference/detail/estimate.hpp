#pragma once

// Sizes and errors are log_size values: bits, which every machine computes alike.

#include <vector>

#include "lib/base/archive.hpp"
#include "lib/reference/reference.hpp"
#include "precision/log_size.hpp"
#include "precision/precision.hpp"

namespace ulpine::detail::reference {

// A value with its error: a proved radius, or the distance of the fine run from the coarse one.
struct Estimate {
    Mpfr value{};
    double error = zero_log_size;

    bool is_exact() const { return is_zero_size(error); }
    // Whether it can be told from zero.
    bool is_resolved() const { return log_size(value) > error + 4; }
};

struct Point {
    Estimate t{};
    std::vector<Estimate> state{};
};

// How a pass is made.
struct Widths {
    int bits = 0;       // of the fine run
    int cancelled = 0;  // bits that evaluating the equations loses
    ScalarKind kind = ScalarKind::mpfr;
    bool proved = false;
    // If not zero, a long proof ends when it costs this many times as much as the estimate would.
    double cost_limit = 0;
    bool estimate_suits_double_double = false;
    bool stiff = false;  // so that the runs of an estimate are Radau's

    // Ten times as quick as MPFR. The coarse run has the same type, and a looser tolerance.
    static constexpr Widths double_double() { return {106, 0, ScalarKind::double_double}; }
    // Ten times as quick again, with no bits to spare for a coarse run that is much worse: see RunPair.
    static constexpr Widths in_double() { return {53, 0, ScalarKind::binary64}; }

    bool is_mpfr() const { return kind == ScalarKind::mpfr; }
    bool is_double() const { return kind == ScalarKind::binary64; }
    int coarse_bits() const { return is_mpfr() ? bits - std::min(24, bits / 4) : is_double() ? 50 : 96; }
    // The relative error from which growth is counted: what a proved step adds, or what the coarse run is
    // given on purpose.
    int drift() const {
        return cancelled + (proved ? 12 - bits : (is_mpfr() ? std::min(10, bits / 8) : 4) - coarse_bits());
    }
};

// The bits of accuracy that the estimate lacks, or, if negative, has to spare. `scale` is its variable's.
// A value that cannot be told from zero is settled at 2 digits + 100.
double shortfall_of(const Estimate& estimate, double scale, int digits);

// The digits that hold. For a value that cannot be told from zero they count from the scale.
double digits_of(const Estimate& estimate, double scale);

// At most `digits` significant digits, without trailing zeros.
std::string short_decimal(const Mpfr& value, int digits);

// Values are read at the WorkingBits.
void transfer(Archive& archive, Point& point);
void transfer(Archive& archive, std::vector<Point>& points);

}  // namespace ulpine::detail::reference
