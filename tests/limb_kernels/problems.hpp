#pragma once

// Series programs with their slots, written out or drawn at random.

#include <random>

#include "lib/series/series_program.hpp"
#include "precision/scalar.hpp"

namespace ulpine::limb_test {

struct Problem {
    using Term = SeriesProgram::Term;
    using Factor = SeriesProgram::Factor;

    explicit Problem(int variables) {
        program.series_count = program.variable_count = variables;
        program.integrals.resize(variables);
        for (int i = 0; i < variables; ++i) program.outputs.push_back(i);
    }

    int slot(const Mpfr& value) {
        slots.push_back(value);
        program.constant_slots.push_back(false);
        return static_cast<int>(slots.size()) - 1;
    }
    int convolution(int left, int right) {
        program.convolutions.push_back({program.series_count, left, right});
        return program.series_count++;
    }
    int row(std::vector<Term> terms, Factor factor = Factor::one) {
        program.rows.push_back({program.series_count, factor, std::move(terms)});
        return program.series_count++;
    }
    // The product of two series that start with a0 and b0.
    int product(int a, const Mpfr& a0, int b, const Mpfr& b0) {
        return row({{convolution(a, b)}, {a, slot(b0)}, {b, slot(a0)}});
    }
    void derivative(int variable, const Mpfr& value, Term higher_orders = {}) {
        program.integrals[variable] = {slot(value), higher_orders};
    }

    SeriesProgram program;
    std::vector<Mpfr> slots;
};

class Dice {
public:
    explicit Dice(unsigned seed) : engine_(seed) {}

    int below(int count) { return static_cast<int>(engine_() % count); }
    bool chance(int one_in) { return below(one_in) == 0; }

    // Of the working width, with long runs of equal bits as often as not, and within `spread` octaves of 1.
    Mpfr number(int spread) {
        if (chance(12)) return Mpfr(0);
        Mpfr value(1 + below(9));
        if (chance(3)) {
            value += ldexp(Mpfr(below(3) - 1), 1 + below(60) - WorkingBits::current());
        } else if (!chance(4)) {
            value = sqrt(value + below(1000));
        }
        int exponent = below(2 * spread + 1) - spread;
        if (chance(3)) exponent = exponent / 52 * 52 - below(3);  // near the edge of a limb
        return ldexp(chance(2) ? value : -value, exponent);
    }

private:
    std::mt19937 engine_;
};

// Any wiring that the contract allows, with rows that cancel wholly or nearly.
inline Problem random_problem(Dice& dice, int spread) {
    Problem problem(1 + dice.below(3));
    const int variables = problem.program.variable_count;
    const int convolutions = 1 + dice.below(3);
    const int rows = 2 + dice.below(5);
    const int total = variables + convolutions + rows;
    for (int i = 0; i < convolutions; ++i) {
        const int left = dice.below(dice.chance(2) ? variables : total);
        problem.convolution(left, dice.chance(3) ? left : dice.below(total));
    }
    for (int i = 0; i < rows; ++i) {
        std::vector<Problem::Term> terms;
        for (int count = dice.chance(20) ? 0 : 1 + dice.below(4); count > 0; --count) {
            const int series = dice.below(problem.program.series_count);
            const int weight = dice.chance(2) ? problem.slot(dice.number(spread)) : SeriesProgram::none;
            terms.push_back({series, weight, dice.chance(2)});
            if (weight == SeriesProgram::none || !dice.chance(4)) continue;
            Mpfr near = problem.slots[weight];
            if (dice.chance(2) && near != 0) mpfr_nextabove(raw(near));
            terms.push_back({series, problem.slot(near), !terms.back().negative});
        }
        const int row = problem.row(terms, static_cast<Problem::Factor>(dice.chance(2) ? 0 : dice.below(3)));
        if (dice.chance(3)) problem.program.outputs.push_back(row);
    }
    for (int i = 0; i < variables; ++i) {
        const int series =
            dice.chance(10) ? SeriesProgram::none : total - 1 - dice.below(dice.chance(2) ? rows : total);
        problem.derivative(i, dice.number(spread), {series, SeriesProgram::none, dice.chance(2)});
    }
    return problem;
}

inline Problem lorenz() {
    const Mpfr x = -sqrt(Mpfr(245)), y = -sqrt(Mpfr(305)), z = sqrt(Mpfr(1271)), beta = Mpfr(8) / 3;
    Problem problem(3);
    const int ten = problem.slot(Mpfr(10));
    const int none = SeriesProgram::none;
    problem.derivative(0, 10 * (y - x), {problem.row({{1, ten}, {0, ten, true}})});
    const int xz = problem.product(0, x, 2, z);
    problem.derivative(1, x * (28 - z) - y,
                       {problem.row({{0, problem.slot(Mpfr(28))}, {xz, none, true}, {1, none, true}})});
    const int xy = problem.product(0, x, 1, y);
    problem.derivative(2, x * y - beta * z, {problem.row({{xy}, {2, problem.slot(beta), true}})});
    return problem;
}

// y' = sign * y^2 + rate * y from y = 1.
inline Problem riccati(int sign, const Mpfr& rate) {
    Problem problem(1);
    std::vector<Problem::Term> terms{{0, problem.slot(rate)}};
    if (sign != 0) terms.push_back({problem.product(0, Mpfr(1), 0, Mpfr(1)), SeriesProgram::none, sign < 0});
    problem.derivative(0, sign + rate, {problem.row(terms)});
    return problem;
}

// y' = 1 + 30 t^10 t^19 from t = start; variable 1 is t.
inline Problem sparse_power(const Mpfr& start) {
    Problem problem(2);
    problem.derivative(1, Mpfr(1));
    std::vector<int> powers{SeriesProgram::none, 1};
    for (int n = 2; n <= 19; ++n)
        powers.push_back(problem.product(powers.back(), pow(start, Mpfr(n - 1)), 1, start));
    const int power = problem.product(powers[10], pow(start, Mpfr(10)), powers[19], pow(start, Mpfr(19)));
    problem.derivative(0, 1 + 30 * pow(start, Mpfr(29)), {problem.row({{power, problem.slot(Mpfr(30))}})});
    return problem;
}

}  // namespace ulpine::limb_test
