#include "lib/series/laurent.hpp"

#include <utility>

#include "lib/expr/transform.hpp"

namespace ulpine {
namespace {

Interval any_value() { return {Mpfr(-HUGE_VAL), Mpfr(HUGE_VAL)}; }

Laurent negated(Laurent a) {
    for (Expr& term : a.terms) term = -term;
    a.tail = -a.tail;
    return a;
}

}  // namespace

Laurent LaurentArithmetic::trimmed(Laurent a) {
    const auto first = std::ranges::find_if(a.terms, [&](const Expr& term) { return !is_zero(term); });
    a.low += static_cast<int>(first - a.terms.begin());
    a.terms.erase(a.terms.begin(), first);
    return a;
}

Laurent LaurentArithmetic::polynomial(std::vector<Expr> terms, int end, const Interval& tail) {
    terms.resize(std::max<std::size_t>(terms.size(), end));
    return trimmed(cut({0, std::move(terms), tail}, end));
}

Laurent LaurentArithmetic::cut(Laurent a, int end) {
    for (; a.end() > end && !a.terms.empty(); a.terms.pop_back())
        a.tail = value_of(a.terms.back()) + s_ * a.tail;
    for (; a.low > end; --a.low) a.tail = s_ * a.tail;
    return a;
}

Interval LaurentArithmetic::range(const Laurent& a) { return cut(a, a.low).tail; }

Laurent LaurentArithmetic::sum(const Laurent& a, const Laurent& b) {
    const int end = std::min(a.end(), b.end());
    Laurent result{std::min(a.low, b.low), {}, cut(a, end).tail + cut(b, end).tail};
    while (result.end() < end) result.terms.push_back(a.term(result.end()) + b.term(result.end()));
    return trimmed(std::move(result));
}

// (A + x s^n)(B + y s^n) = A B + (x (B + y s^n) + A y) s^n.
Laurent LaurentArithmetic::product(const Laurent& a, const Laurent& b) {
    const int count = static_cast<int>(std::min(a.terms.size(), b.terms.size()));
    const Laurent first = cut(a, a.low + count), second = cut(b, b.low + count);
    Laurent result{a.low + b.low, std::vector<Expr>(std::max(2 * count - 1, 0))};
    for (int j = 0; j < count; ++j) {
        for (int k = 0; k < count; ++k) result.terms[j + k] += first.terms[j] * second.terms[k];
    }
    result = cut(std::move(result), a.low + b.low + count);
    result.tail = result.tail + first.tail * range(second) + range({0, first.terms}) * second.tail;
    return result;
}

Laurent LaurentArithmetic::reciprocal(Laurent a) {
    if (a.terms.empty()) throw NoLaurentSeries();
    const int low = std::exchange(a.low, 0);
    met_pole = met_pole || low > 0;
    Laurent result = composed(pow(Expr::variable(0), -1), a);
    result.low -= low;
    return result;
}

// Taylor's formula about the first value, with Lagrange's remainder. The function is of variable 0.
Laurent LaurentArithmetic::composed(const Expr& function, const Laurent& a) {
    if (a.low < 0 || a.end() < 1) throw NoLaurentSeries();
    const Expr x = Expr::variable(0), first = a.term(0);
    const Laurent change = sum(a, polynomial({-first}, a.end()));
    std::vector<Expr> terms;
    Expr slope = function;
    // The derivatives of the inverse functions double in size with each order.
    const bool stays_short = function.op() == Op::power ||
                             (function.op() >= Op::exp && function.op() <= Op::cos) ||
                             function.is(Op::sinh) || function.is(Op::cosh);
    for (int k = 0; k * change.low < a.end(); ++k) {
        if (k > 14 && !stays_short) throw NoLaurentSeries();
        terms.push_back(Substitution({first})(slope));
        slope = (slope.is(Op::log) ? pow(x, -1) : derivative(slope, x)) / (k + 1);
    }
    Tape tape(1);
    const int last = tape.add(slope);
    std::vector<Interval> slots(tape.slot_count());
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (tape.content(slot).is_constant()) slots[slot] = value_of(tape.content(slot));
    }
    slots[0] = hull(value_of(first), cut(a, 0).tail);
    for (const auto& [op, result, left, right] : tape.instructions())
        slots[result] = enclose(op, slots[left], slots[right]);
    Laurent result{0, {}, slots[last].doubtful || slots[last].is_empty() ? any_value() : slots[last]};
    for (auto term = terms.rbegin(); term != terms.rend(); ++term)
        result = sum(polynomial({*term}, a.end()), product(change, result));
    return result;
}

Laurent LaurentArithmetic::apply(const Expr& operation, const Laurent& a, const Laurent& b, int end) {
    const Expr x = Expr::variable(0);
    const auto ratio = [&](const Expr& top, const Expr& bottom) {
        return product(composed(top, a), reciprocal(composed(bottom, a)));
    };
    switch (operation.op()) {
        case Op::add: return sum(a, b);
        case Op::subtract: return sum(a, negated(b));
        case Op::negate: return negated(a);
        case Op::multiply: return product(a, b);
        case Op::divide: return product(a, reciprocal(b));
        case Op::sign:
        case Op::signum:
            if (a.terms.empty()) throw NoLaurentSeries();
            return polynomial({constant_sign(a.terms[0])}, end,
                              range(a).sign() != 0 ? Interval() : any_value());
        case Op::sqrt:
        case Op::power:
            if (a.low != 0) throw NoLaurentSeries();
            return composed(pow(x, operation.is(Op::sqrt) ? Expr(1) / 2 : operation.right()), a);
        case Op::tan: return ratio(sin(x), cos(x));
        case Op::tanh: return ratio(sinh(x), cosh(x));
        case Op::sech_squared: return sum(polynomial({1}, end), negated(product(b, b)));
        case Op::floor:
        case Op::angle: throw NoLaurentSeries();
        default:
            return composed(combine(operation.op(), x, operation.is(Op::bessel) ? operation.right() : x), a);
    }
}

std::vector<Laurent> LaurentArithmetic::evaluate(const Tape& tape, std::vector<Laurent> inputs, int end) {
    inputs.resize(tape.slot_count());
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (tape.content(slot).is_constant()) inputs[slot] = polynomial({tape.content(slot)}, end);
    }
    for (const auto& [op, result, left, right] : tape.instructions())
        inputs[result] = apply(Expr::unsimplified(op, tape.content(left), tape.content(right)), inputs[left],
                               inputs[right], end);
    return inputs;
}

}  // namespace ulpine
