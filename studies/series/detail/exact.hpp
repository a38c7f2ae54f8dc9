#pragma once

#include <functional>
#include <optional>

#include "lib/expr/expr.hpp"

namespace ulpine::detail::inline of_series_study {

// Bounds the work of Exact arithmetic, for this thread and this scope. Past it, results are unknown.
class ExactBudget {
public:
    static constexpr std::size_t max_limbs = 1024;  // of one fraction: about 20,000 digits

    explicit ExactBudget(double work) : left_(work), outer_(current) { current = this; }
    ~ExactBudget() { current = outer_; }
    ExactBudget(const ExactBudget&) = delete;
    ExactBudget& operator=(const ExactBudget&) = delete;

    // Pays for one operation, if it can.
    static bool affords(const Rational& a, const Rational& b) {
        const std::size_t count = limbs(a) + limbs(b);
        if (current == nullptr) return true;
        const auto size = static_cast<double>(count);
        const bool fits = count <= max_limbs && current->left_ > 0;
        if (fits) current->left_ -= 4 + size * (2 + size / 64);
        current->exceeded_ = current->exceeded_ || !fits;
        return fits;
    }
    bool exceeded() const { return exceeded_; }

private:
    static std::size_t limbs(const Rational& a) {
        return mpz_size(a.get_num_mpz_t()) + mpz_size(a.get_den_mpz_t());
    }

    static inline thread_local ExactBudget* current = nullptr;
    double left_;
    bool exceeded_ = false;
    ExactBudget* outer_;
};

// A scalar for SeriesTable: a fraction, or a finite number that is not known to be one. An input such as
// pi/2 keeps its form until arithmetic touches it, so that its sine is 1.
class Exact {
public:
    Exact(int value = 0) : value_(value) {}
    explicit Exact(Expr value) : value_(std::move(value)) {}
    static Exact unknown() { return Exact(Expr::variable(0)); }

    const Expr& expression() const { return value_; }
    std::optional<Rational> fraction() const {
        return value_.is_number() ? std::optional(value_.value()) : std::nullopt;
    }
    bool operator==(int number) const { return value_.is_number(number); }

    Exact& operator+=(const Exact& b) { return b == 0 ? *this : fold(b, std::plus<>()); }
    Exact& operator-=(const Exact& b) { return b == 0 ? *this : fold(b, std::minus<>()); }
    Exact& operator/=(const Exact& b) { return *this == 0 ? *this : fold(b, std::divides<>()); }
    Exact& operator*=(const Exact& b) {
        if (*this == 0 || b == 1) return *this;
        return b == 0 ? *this = b : fold(b, std::multiplies<>());
    }
    friend Exact operator*(Exact a, const Exact& b) { return a *= b; }

private:
    template <class Operation>
    Exact& fold(const Exact& b, Operation operation) {
        if (value_.is_number() && b.value_.is_number() &&
            ExactBudget::affords(value_.value(), b.value_.value())) {
            value_ = Rational(operation(value_.value(), b.value_.value()));
        } else if (value_.kind() != Expr::Kind::variable) {
            *this = unknown();
        }
        return *this;
    }

    Expr value_;
};

}  // namespace ulpine::detail::inline of_series_study
