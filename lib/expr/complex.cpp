#include "lib/expr/complex.hpp"

#include "precision/errors.hpp"

namespace ulpine {

const Expr& ComplexExpr::real() const {
    if (im) throw InputError("a complex value cannot stand here; take re(), im() or abs() of it");
    return re;
}

ComplexExpr operator-(const ComplexExpr& a) { return {-a.re, a.im ? std::optional(-*a.im) : std::nullopt}; }

ComplexExpr operator*(const ComplexExpr& a, const ComplexExpr& b) {
    if (!a.im && !b.im) return a.re * b.re;
    const Expr c = a.im_or_zero(), d = b.im_or_zero();
    return {a.re * b.re - c * d, a.re * d + c * b.re};
}

ComplexExpr operator/(const ComplexExpr& a, const ComplexExpr& b) {
    if (b.im) return a * ComplexExpr(b.re, -*b.im) / ComplexExpr(b.re * b.re + *b.im * *b.im);
    return {a.re / b.re, a.im ? std::optional(*a.im / b.re) : std::nullopt};
}

ComplexExpr complex_sum(std::span<const ComplexExpr> terms) {
    std::vector<Expr> real, imaginary;
    for (const ComplexExpr& term : terms) {
        real.push_back(term.re);
        if (term.im) imaginary.push_back(*term.im);
    }
    return {sum(real), imaginary.empty() ? std::nullopt : std::optional(sum(imaginary))};
}

ComplexExpr whole_power(const ComplexExpr& base, long count) {
    if (count <= 0) return count == 0 ? Expr(1) : ComplexExpr(1) / whole_power(base, -count);
    if (count % 2 == 1) return whole_power(base, count - 1) * base;
    const ComplexExpr half = whole_power(base, count / 2);
    return half * half;
}

}  // namespace ulpine
