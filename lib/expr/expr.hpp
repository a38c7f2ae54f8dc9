#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "precision/operation.hpp"
#include "precision/rational.hpp"

namespace ulpine {

// An immutable expression with exact constants and no precision. Copies share their nodes. The operators
// fold constants exactly and drop neutral terms; a division by an exact zero is an InputError.
// Parameters are folded in too, so the accessors show their present values. Beside that, an expression keeps
// the formula that made it from them, which ParameterBinding repeats with other values.
class Expr {
public:
    enum class Kind {
        number,
        pi,
        variable,
        initial_value,  // a variable's value at the start; for invariants
        time,
        time_remainder,  // what rounding left out of the time; for invariants
        operation,
    };
    static constexpr int max_depth = 2000;

    Expr() : Expr(0) {}
    template <std::integral Integer>
    Expr(Integer value) : Expr(of_whole(static_cast<long>(value))) {}
    Expr(const Rational& value);
    // A constant in text, such as "0.1" or "8/3".
    explicit Expr(const char* text);
    // The exact binary value, which for 0.1 is not a tenth: for that write T(1) / 10 or T("0.1").
    template <std::floating_point Float>
    Expr(Float value) : Expr(of_binary(value)) {}

    static Expr pi() { return leaf(Kind::pi, 0); }
    static Expr variable(int index) { return leaf(Kind::variable, index); }
    static Expr initial_value(int index) { return leaf(Kind::initial_value, index); }
    static Expr time() { return leaf(Kind::time, 0); }
    static Expr time_remainder() { return leaf(Kind::time_remainder, 0); }
    // Problem::parameters[index], with its present value, which may use other parameters.
    static Expr parameter(int index, const Expr& value);
    // step(operands), now and again whenever their parameters are bound. The operators need no such help;
    // code that branches on a value or looks into an expression does. The step must own what it captures.
    using Step = std::function<std::vector<Expr>(const std::vector<Expr>&)>;
    static std::vector<Expr> deferred(Step step, std::vector<Expr> operands);
    // op(left, right) as it stands, without simplifying. A unary operation has right == left.
    static Expr unsimplified(Op op, const Expr& left, const Expr& right);

    Kind kind() const;
    int index() const;
    const Rational& value() const;
    Op op() const;
    const Expr& left() const;
    const Expr& right() const;

    bool is_constant() const;
    bool is_number() const { return kind() == Kind::number; }
    bool is_number(long number) const { return is_number() && value() == number; }
    bool is(Op operation) const { return kind() == Kind::operation && op() == operation; }
    // Equal for copies of one expression; a key for walks that must visit a shared node once.
    const void* identity() const { return node_.get(); }

    bool has_parameters() const { return formula_ != nullptr; }
    // The same, with its parameters fixed at their present values.
    Expr folded() const { return Expr(node_); }

    // Each of these gives the error below.
    template <class Self = Expr>
    friend bool operator==(const Expr& /*a*/, const Expr& /*b*/) {
        return refuse_branch<Self>();
    }
    template <class Self = Expr>
    friend int operator<=>(const Expr& /*a*/, const Expr& /*b*/) {
        return refuse_branch<Self>();
    }

private:
    template <class Self>
    static bool refuse_branch() {
        static_assert(
            !std::same_as<Self, Expr>,
            "ulpine: a function that is traced, as PS needs, cannot branch on its arguments. Use abs() "
            "and sign(), or give it to integrate() or functor_problem()");
        return false;
    }
    static Expr of_binary(long double value);

    friend class ParameterBinding;
    struct Node;
    struct Formula;
    static Expr of_whole(long value);
    explicit Expr(std::shared_ptr<const Node> node) : node_(std::move(node)) {}
    static Expr leaf(Kind kind, int index);

    std::shared_ptr<const Node> node_;
    std::shared_ptr<const Formula> formula_;
    int output_ = 0;  // which of the formula's results this is
};

// op(left, right), simplified. A unary operation ignores `right`.
Expr combine(Op op, const Expr& left, const Expr& right);

Expr operator-(const Expr& a);
Expr operator+(const Expr& a, const Expr& b);
Expr operator-(const Expr& a, const Expr& b);
Expr operator*(const Expr& a, const Expr& b);
Expr operator/(const Expr& a, const Expr& b);
inline Expr& operator+=(Expr& a, const Expr& b) { return a = a + b; }
inline Expr& operator-=(Expr& a, const Expr& b) { return a = a - b; }
inline Expr& operator*=(Expr& a, const Expr& b) { return a = a * b; }
inline Expr& operator/=(Expr& a, const Expr& b) { return a = a / b; }

// Adds from the left; long sums go pairwise, which keeps them shallow.
Expr sum(std::span<const Expr> terms);
Expr pow(const Expr& base, const Expr& exponent);

inline Expr sqrt(const Expr& a) { return combine(Op::sqrt, a, a); }
inline Expr cbrt(const Expr& a) { return combine(Op::cbrt, a, a); }
inline Expr exp(const Expr& a) { return combine(Op::exp, a, a); }
inline Expr log(const Expr& a) { return combine(Op::log, a, a); }
inline Expr sin(const Expr& a) { return combine(Op::sin, a, a); }
inline Expr cos(const Expr& a) { return combine(Op::cos, a, a); }
inline Expr tan(const Expr& a) { return combine(Op::tan, a, a); }
inline Expr asin(const Expr& a) { return combine(Op::asin, a, a); }
inline Expr acos(const Expr& a) { return combine(Op::acos, a, a); }
inline Expr atan(const Expr& a) { return combine(Op::atan, a, a); }
inline Expr sinh(const Expr& a) { return combine(Op::sinh, a, a); }
inline Expr cosh(const Expr& a) { return combine(Op::cosh, a, a); }
inline Expr tanh(const Expr& a) { return combine(Op::tanh, a, a); }
inline Expr asinh(const Expr& a) { return combine(Op::asinh, a, a); }
inline Expr acosh(const Expr& a) { return combine(Op::acosh, a, a); }
inline Expr atanh(const Expr& a) { return combine(Op::atanh, a, a); }
inline Expr erf(const Expr& a) { return combine(Op::erf, a, a); }
inline Expr erfc(const Expr& a) { return combine(Op::erfc, a, a); }
// For a whole order.
Expr bessel_j(int order, const Expr& a);

// Kinks and jumps are all made of these three switches, so that the driver can end a step where one flips.
// At zero, `sign` is 0 and `side_of` is 1.
inline Expr sign(const Expr& a) { return combine(Op::signum, a, a); }
inline Expr side_of(const Expr& a) { return combine(Op::sign, a, a); }
inline Expr floor(const Expr& a) { return combine(Op::floor, a, a); }
inline Expr ceil(const Expr& a) { return -floor(-a); }
inline Expr abs(const Expr& a) { return side_of(a) * a; }
inline Expr fabs(const Expr& a) { return abs(a); }
inline Expr atan2(const Expr& y, const Expr& x) { return side_of(y) * combine(Op::angle, y, x); }

std::string_view name_of(Op op);

}  // namespace ulpine
