#pragma once

#include <optional>

#include "lib/expr/expr.hpp"

namespace ulpine {

// A real or complex value, as the expressions of its parts.
struct ComplexExpr {
    ComplexExpr() = default;
    ComplexExpr(Expr real, std::optional<Expr> imaginary = std::nullopt)
        : re(std::move(real)), im(std::move(imaginary)) {}

    Expr im_or_zero() const { return im.value_or(0); }
    // Throws InputError if it is complex.
    const Expr& real() const;

    Expr re;
    std::optional<Expr> im;
};

ComplexExpr operator-(const ComplexExpr& a);
ComplexExpr operator*(const ComplexExpr& a, const ComplexExpr& b);
ComplexExpr operator/(const ComplexExpr& a, const ComplexExpr& b);
ComplexExpr complex_sum(std::span<const ComplexExpr> terms);
ComplexExpr whole_power(const ComplexExpr& base, long count);

}  // namespace ulpine
