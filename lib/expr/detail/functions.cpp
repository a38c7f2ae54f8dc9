#include "lib/expr/detail/functions.hpp"

#include "precision/errors.hpp"

namespace ulpine::detail::inline of_expr {
namespace {

using FunctionTable = std::map<std::string, NamedFunction, std::less<>>;
using Value = const ComplexExpr&;
using Real = const Expr&;

Expr gamma_of(Real a) {
    if (!a.is_constant()) throw InputError("gamma and factorial are for constants");
    return combine(Op::gamma, a, a);
}

Expr bessel_of(Real order, Real a) {
    const auto step = [](const std::vector<Expr>& values) {
        return std::vector{
            bessel_j(static_cast<int>(as_whole_number(values[0], 100, "the order of besselj")), values[1])};
    };
    return Expr::deferred(step, {order, a})[0];
}

void add_real_functions(FunctionTable& all) {
    const auto unary = [&](const std::string& name, const std::function<Expr(Real)>& function) {
        all[name] = {1, [function](Value a, Value) { return function(a.real()); }};
    };
    const auto binary = [&](const std::string& name, Expr (*function)(Real, Real)) {
        all[name] = {2, [function](Value a, Value b) { return function(a.real(), b.real()); }};
    };
    for (int code = static_cast<int>(Op::signum); code <= static_cast<int>(Op::erf); ++code) {
        const auto op = static_cast<Op>(code);
        const std::string name(name_of(op));
        unary(name, [op](Real a) { return combine(op, a, a); });
        if (name[0] == 'a') all["arc" + name.substr(1)] = all[name];
    }
    all["ln"] = all["log"];
    unary("log10", [](Real a) { return log(a) / log(Expr(10)); });
    unary("log2", [](Real a) { return log(a) / log(Expr(2)); });
    unary("sec", [](Real a) { return 1 / cos(a); });
    unary("csc", [](Real a) { return 1 / sin(a); });
    unary("cot", [](Real a) { return cos(a) / sin(a); });
    unary("sech", [](Real a) { return sqrt(combine(Op::sech_squared, a, tanh(a))); });
    unary("csch", [](Real a) { return 1 / sinh(a); });
    unary("coth", [](Real a) { return 1 / tanh(a); });
    unary("ceil", [](Real a) { return ceil(a); });
    unary("heaviside", [](Real a) { return (1 + sign(a)) / 2; });
    // Neither form cancels anywhere.
    unary("expm1", [](Real a) { return tanh(a / 2) * (exp(a) + 1); });
    unary("log1p", [](Real a) { return 2 * asinh(a / (2 * sqrt(1 + a))); });
    unary("gamma", gamma_of);
    unary("factorial", [](Real a) { return gamma_of(a + 1); });
    binary("atan2", [](Real y, Real x) { return atan2(y, x); });
    all["arctan2"] = all["atan2"];
    // The weights are exactly 0 and 1 on either side, so the smaller operand's size costs no digits.
    binary("max", [](Real a, Real b) { return (1 + side_of(a - b)) / 2 * a + (1 - side_of(a - b)) / 2 * b; });
    binary("min", [](Real a, Real b) { return (1 - side_of(a - b)) / 2 * a + (1 + side_of(a - b)) / 2 * b; });
    binary("mod", [](Real a, Real b) { return a - b * floor(a / b); });
    binary("hypot", [](Real a, Real b) { return sqrt(a * a + b * b); });
    binary("besselj", bessel_of);
}

void add_complex_functions(FunctionTable& all) {
    const auto unary = [&](const char* name, Expr (*of_real)(Real), ComplexExpr (*of_parts)(Real, Real)) {
        all[name] = {1, [=](Value a, Value) { return a.im ? of_parts(a.re, *a.im) : of_real(a.re); }};
    };
    const auto itself = [](Real a) { return a; };
    unary("exp", exp, [](Real x, Real y) { return ComplexExpr(exp(x) * cos(y), exp(x) * sin(y)); });
    unary("sin", sin, [](Real x, Real y) { return ComplexExpr(sin(x) * cosh(y), cos(x) * sinh(y)); });
    unary("cos", cos, [](Real x, Real y) { return ComplexExpr(cos(x) * cosh(y), -sin(x) * sinh(y)); });
    unary("abs", abs, [](Real x, Real y) { return ComplexExpr(sqrt(x * x + y * y)); });
    unary("conj", itself, [](Real x, Real y) { return ComplexExpr(x, -y); });
    unary("re", itself, [](Real x, Real) { return ComplexExpr(x); });
    unary(
        "im", [](Real) { return Expr(0); }, [](Real, Real y) { return ComplexExpr(y); });
    all["pow"] = {2, complex_power};
}

}  // namespace

const FunctionTable& named_functions() {
    static const FunctionTable table = [] {
        FunctionTable all;
        add_real_functions(all);
        add_complex_functions(all);
        return all;
    }();
    return table;
}

ComplexExpr complex_power(const ComplexExpr& base, const ComplexExpr& exponent) {
    if (!base.im) return pow(base.re, exponent.real());
    const auto step = [](const std::vector<Expr>& values) {
        const ComplexExpr power = whole_power(
            {values[0], values[1]}, as_whole_number(values[2], 1 << 20, "the power of a complex value"));
        return std::vector{power.re, power.im_or_zero()};
    };
    const std::vector<Expr> parts = Expr::deferred(step, {base.re, *base.im, exponent.real()});
    return {parts[0], parts[1]};
}

long as_whole_number(const Expr& value, long most, const std::string& what) {
    if (!value.is_number() || value.value().get_den() != 1 || abs(value.value()) > most)
        throw InputError(what + " must be a whole number, of at most " + std::to_string(most) + " in size");
    return value.value().get_num().get_si();
}

}  // namespace ulpine::detail::inline of_expr
