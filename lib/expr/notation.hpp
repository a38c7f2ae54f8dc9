#pragma once

// Expressions with indices and complex values, which the parser expands into real ones. In a Scope an
// element is "u[3]" or "r[1,2]", the parts of a complex z are "z.re" and "z.im", and a function of one
// argument is "f()", in terms of function_argument().

#include "lib/expr/complex.hpp"
#include "lib/expr/parser.hpp"

namespace ulpine {

// The most times that ranges and sums may repeat any one term.
inline constexpr long max_repeats = 1'000'000;

// Stands for an unknown while a text is read: 0 and 1 for that of an equation, and 2 for a function's
// argument.
inline Expr placeholder(int number) { return Expr::variable(-1 - number); }
inline Expr function_argument() { return placeholder(2); }

struct ParseContext {
    const Scope& scope;
    std::vector<std::pair<std::string, long>> indices{};  // they hide other names
    long repeats = 1;                                     // how often this text is read, for other indices
    // Is asked for each name that the scope lacks.
    std::function<std::optional<ComplexExpr>(const std::string& name)> other{};
    // Gets each value with parameters that has fixed the form of the result, such as the end of a range.
    std::vector<Expr>* structure = nullptr;
};

// Each throws an InputError that shows the text with a caret under the fault.
ComplexExpr parse_value(std::string_view text, const ParseContext& context);
// "u[i + 1]'" as "u[4]'".
std::string parse_name(std::string_view text, const ParseContext& context);
// "1:n", as its first and last members.
std::pair<long, long> parse_range(std::string_view text, const ParseContext& context);

// Whether the text is one name, with any indices, primes and part.
bool is_indexed_name(std::string_view text);

}  // namespace ulpine
