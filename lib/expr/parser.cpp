#include "lib/expr/parser.hpp"

#include <algorithm>
#include <charconv>
#include <functional>
#include <map>
#include <utility>

#include "lib/expr/detail/lexer.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

using detail::Lexer;
using detail::Token;

struct NamedFunction {
    std::size_t argument_count;
    std::function<Expr(const Expr&, const Expr&)> make;
};

const std::map<std::string, NamedFunction, std::less<>>& named_functions() {
    static const auto table = [] {
        std::map<std::string, NamedFunction, std::less<>> all;
        const auto unary = [&](const std::string& name, auto function) {
            all[name] = {1, [function](const Expr& a, const Expr&) { return function(a); }};
        };
        for (int code = static_cast<int>(Op::signum); code <= static_cast<int>(Op::erf); ++code) {
            const auto op = static_cast<Op>(code);
            const std::string name(name_of(op));
            unary(name, [op](const Expr& a) { return combine(op, a, a); });
            if (name[0] == 'a') all["arc" + name.substr(1)] = all[name];
        }
        all["ln"] = all["log"];
        unary("abs", [](const Expr& a) { return abs(a); });
        unary("log10", [](const Expr& a) { return log(a) / log(Expr(10)); });
        unary("log2", [](const Expr& a) { return log(a) / log(Expr(2)); });
        unary("sec", [](const Expr& a) { return 1 / cos(a); });
        unary("csc", [](const Expr& a) { return 1 / sin(a); });
        unary("cot", [](const Expr& a) { return cos(a) / sin(a); });
        unary("sech", [](const Expr& a) { return sqrt(combine(Op::sech_squared, a, tanh(a))); });
        unary("csch", [](const Expr& a) { return 1 / sinh(a); });
        unary("coth", [](const Expr& a) { return 1 / tanh(a); });
        all["atan2"] = all["arctan2"] = {2, [](const Expr& y, const Expr& x) { return atan2(y, x); }};
        // The weights are exactly 0 and 1 on either side, so the smaller operand's size costs no digits.
        all["max"] = {2, [](const Expr& a, const Expr& b) {
                          return (1 + side_of(a - b)) / 2 * a + (1 - side_of(a - b)) / 2 * b;
                      }};
        all["min"] = {2, [](const Expr& a, const Expr& b) {
                          return (1 - side_of(a - b)) / 2 * a + (1 + side_of(a - b)) / 2 * b;
                      }};
        all["pow"] = {2, [](const Expr& a, const Expr& b) { return pow(a, b); }};
        return all;
    }();
    return table;
}

template <class Map>
std::vector<std::string> sorted_keys(const Map& map) {
    std::vector<std::string> keys;
    keys.reserve(map.size());
    for (const auto& entry : map) keys.push_back(entry.first);
    std::sort(keys.begin(), keys.end());
    return keys;
}

Expr decimal_literal(std::string_view text) {
    long exponent = 0;
    if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
        const std::string_view digits = text.substr(mark + (text[mark + 1] == '+' ? 2 : 1));
        const auto failure = std::from_chars(digits.data(), digits.data() + digits.size(), exponent).ec;
        if (failure != std::errc() || exponent > max_decimal_exponent || exponent < -max_decimal_exponent) {
            throw InputError("the exponent is beyond " + std::to_string(max_decimal_exponent));
        }
        text = text.substr(0, mark);
    }
    std::string digits(text);
    if (const std::size_t point = digits.find('.'); point != std::string::npos) {
        exponent -= static_cast<long>(digits.size() - point - 1);
        digits.erase(point, 1);
    }
    return Expr(Rational(mpz_class(digits, 10))) * pow(Expr(10), exponent);
}

// Recursive descent. Powers bind tightest and to the right, then signs, products and sums.
class Parser {
public:
    Parser(std::string_view text, const Scope& scope) : lexer_(text), scope_(scope), token_(lexer_.next()) {}

    Expr parse_sum() {
        const std::size_t start = token_.offset;
        std::vector<Expr> terms{parse_product()};
        while (token_.symbol == '+' || token_.symbol == '-') {
            const bool negative = take().symbol == '-';
            const Expr term = parse_product();
            terms.push_back(negative ? build(start, [&] { return -term; }) : term);
        }
        return terms.size() == 1 ? terms[0] : build(start, [&] { return sum(terms); });
    }

    const Token& token() const { return token_; }

    void expect_end() const {
        if (token_.kind == Token::Kind::end) return;
        if (token_.symbol == ')') lexer_.fail(token_.offset, "this ')' closes nothing");
        if (token_.symbol == ',') lexer_.fail(token_.offset, "unexpected ','; the decimal mark is a point");
        lexer_.fail(token_.offset,
                    "expected an operator before " + in_quotes(token_.text) + "; a product needs its *");
    }

private:
    Token take() { return std::exchange(token_, lexer_.next()); }

    // Gives a fault found while folding, such as a division by zero, its place in the text.
    template <class Make>
    Expr build(std::size_t offset, Make make) const {
        try {
            return make();
        } catch (const InputError& error) {
            lexer_.fail(offset, error.what());
        }
    }

    Expr parse_product() {
        Expr result = parse_signed();
        while (token_.symbol == '*' || token_.symbol == '/') {
            const Token symbol = take();
            const Expr factor = parse_signed();
            result = build(symbol.offset,
                           [&] { return symbol.symbol == '*' ? result * factor : result / factor; });
        }
        return result;
    }

    Expr parse_signed() {
        if (++nesting_ > max_nesting) {
            lexer_.fail(token_.offset, "nested more than " + std::to_string(max_nesting) + " deep");
        }
        Expr result;
        if (token_.symbol == '+' || token_.symbol == '-') {
            const Token symbol = take();
            result = parse_signed();
            if (symbol.symbol == '-') result = build(symbol.offset, [&] { return -result; });
        } else {
            result = parse_power();
        }
        --nesting_;
        return result;
    }

    Expr parse_power() {
        Expr base = parse_atom();
        if (token_.symbol != '^' && token_.symbol != '2' && token_.symbol != '3') return base;
        const Token symbol = take();
        const Expr exponent = symbol.symbol == '^' ? parse_signed() : Expr(symbol.symbol - '0');
        return build(symbol.offset, [&] { return pow(base, exponent); });
    }

    Expr parse_atom() {
        const Token first = take();
        if (first.kind == Token::Kind::number)
            return build(first.offset, [&] { return decimal_literal(first.text); });
        if (first.kind == Token::Kind::name) return token_.symbol == '(' ? parse_call(first) : look_up(first);
        if (first.symbol != '(') lexer_.fail(first.offset, "expected a number, a name or '('");
        Expr inner = parse_sum();
        close(first);
        return inner;
    }

    void close(const Token& opening) {
        if (token_.kind == Token::Kind::end) lexer_.fail(opening.offset, "this '(' is never closed");
        if (token_.symbol != ')') expect_end();
        take();
    }

    Expr parse_call(const Token& name) {
        const auto found = named_functions().find(name.text);
        if (found == named_functions().end()) {
            const bool is_value = scope_.contains(std::string(name.text));
            lexer_.fail(name.offset, is_value
                                         ? in_quotes(name.text) + " is not a function; a product needs its *"
                                         : "unknown function " + in_quotes(name.text) +
                                               suggestion(name.text, sorted_keys(named_functions())));
        }
        const Token opening = take();
        std::vector<Expr> arguments{parse_sum()};
        while (token_.symbol == ',') {
            take();
            arguments.push_back(parse_sum());
        }
        close(opening);
        const NamedFunction& function = found->second;
        if (arguments.size() != function.argument_count) {
            lexer_.fail(name.offset, found->first + (function.argument_count == 1 ? " takes one argument"
                                                                                  : " takes two arguments"));
        }
        return build(name.offset, [&] { return function.make(arguments.front(), arguments.back()); });
    }

    Expr look_up(const Token& name) const {
        if (const auto found = scope_.find(std::string(name.text)); found != scope_.end())
            return found->second;
        if (name.text == "pi" || name.text == "π") return Expr::pi();
        if (named_functions().contains(name.text)) {
            lexer_.fail(name.offset, in_quotes(name.text) + " is a function; its argument goes in brackets");
        }
        if (name.text == "nan" || name.text == "inf" || name.text == "NaN") {
            lexer_.fail(name.offset, "expected a finite number, not " + std::string(name.text));
        }
        std::vector<std::string> known = sorted_keys(scope_);
        known.emplace_back("pi");
        const std::string hint =
            name.text == "e" ? "; Euler's number is exp(1)" : suggestion(name.text, known);
        lexer_.fail(name.offset, "unknown name " + in_quotes(name.text) + hint);
    }

    Lexer lexer_;
    const Scope& scope_;
    Token token_;
    int nesting_ = 0;
};

}  // namespace

Expr parse_expression(std::string_view text, const Scope& scope) {
    Parser parser(text, scope);
    Expr result = parser.parse_sum();
    parser.expect_end();
    return result;
}

Expr parse_constant(std::string_view text) { return parse_expression(text, {}); }

Quantity parse_quantity(std::string_view text, const Scope& scope) {
    Parser parser(text, scope);
    Quantity result{parser.parse_sum(), {}};
    if (parser.token().kind != Token::Kind::name) parser.expect_end();
    result.unit = text.substr(parser.token().offset);
    result.unit.erase(result.unit.find_last_not_of(" \t\r\n") + 1);
    return result;
}

std::vector<std::string> names_in(std::string_view text) {
    std::vector<std::string> names;
    Lexer lexer(text);
    for (Token token = lexer.next(); token.kind != Token::Kind::end;) {
        const Token previous = std::exchange(token, lexer.next());
        if (previous.kind == Token::Kind::name && token.symbol != '(') names.emplace_back(previous.text);
    }
    return names;
}

bool is_name(std::string_view text) {
    try {
        const Token token = Lexer(text).next();
        return token.kind == Token::Kind::name && token.text == text;
    } catch (const InputError&) {
        return false;
    }
}

}  // namespace ulpine
