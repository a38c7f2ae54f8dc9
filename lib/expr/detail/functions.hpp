#pragma once

#include <map>
#include <string>

#include "lib/expr/complex.hpp"

namespace ulpine::detail::inline of_expr {

struct NamedFunction {
    std::size_t argument_count;
    std::function<ComplexExpr(const ComplexExpr&, const ComplexExpr&)> make;
};

// The functions whose arguments are all values.
const std::map<std::string, NamedFunction, std::less<>>& named_functions();

ComplexExpr complex_power(const ComplexExpr& base, const ComplexExpr& exponent);

// Throws InputError unless it is a whole number of at most that size. `what` starts the message.
long as_whole_number(const Expr& value, long most, const std::string& what);

}  // namespace ulpine::detail::inline of_expr
