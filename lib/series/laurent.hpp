#pragma once

#include "lib/expr/constant.hpp"
#include "lib/expr/tape.hpp"

namespace ulpine {

// A function of s on (0, reach]: the sum of terms[k] s^(low + k), plus a member of `tail` times s^end(). The
// terms are exact, and the first is not zero.
struct Laurent {
    int low = 0;
    std::vector<Expr> terms{};
    Interval tail{};

    int end() const { return low + static_cast<int>(terms.size()); }
    Expr term(int power) const { return power < low ? Expr(0) : terms.at(power - low); }
};

// Thrown where a term has a branch point at s = 0, or too few terms are known to tell.
struct NoLaurentSeries {};

class LaurentArithmetic {
public:
    explicit LaurentArithmetic(const Mpfr& reach) : s_{Mpfr(0), reach} {}

    // A polynomial, to that power, with this tail.
    Laurent polynomial(std::vector<Expr> terms, int end, const Interval& tail = {});
    Laurent sum(const Laurent& a, const Laurent& b);
    // With its terms from that power on moved to the tail.
    Laurent cut(Laurent a, int end);

    // The value of each slot, from those of the variables and the time. Constants go to the power `end`.
    std::vector<Laurent> evaluate(const Tape& tape, std::vector<Laurent> inputs, int end);

    bool is_zero(const Expr& constant) {
        return constant.is_number() ? constant.is_number(0) : constants_(constant, 8) == 0;
    }

    bool met_pole = false;  // whether a divisor was zero at s = 0

private:
    Interval value_of(const Expr& constant) { return constants_.enclose(constant, WorkingBits::current()); }
    Laurent trimmed(Laurent a);
    // Of a / s^low.
    Interval range(const Laurent& a);
    Laurent product(const Laurent& a, const Laurent& b);
    Laurent reciprocal(Laurent a);
    Laurent composed(const Expr& function, const Laurent& a);
    Laurent apply(const Expr& operation, const Laurent& a, const Laurent& b, int end);

    Interval s_;
    ConstantEvaluator constants_;
};

}  // namespace ulpine
