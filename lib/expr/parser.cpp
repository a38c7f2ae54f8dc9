#include "lib/expr/parser.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "lib/expr/conditions.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/detail/functions.hpp"
#include "lib/expr/detail/lexer.hpp"
#include "lib/expr/notation.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/expr/transform.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

using detail::Lexer;
using detail::named_functions;
using detail::Token;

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
    Rational value(mpz_class(digits, 10));
    // The usual case, which the operators below would fold to the same number, but slowly.
    if (exponent < 0 && exponent > -100 && digits.size() < 100) {
        mpz_ui_pow_ui(value.get_den_mpz_t(), 10, -exponent);
        value.canonicalize();
        return value;
    }
    const Expr whole = value;
    return exponent == 0 ? whole : whole * pow(Expr(10), exponent);
}

// Recursive descent. Powers bind tightest and to the right; then signs, products, sums, comparisons, `not`,
// `and` and `or`.
class Parser {
public:
    Parser(std::string_view text, ParseContext context)
        : lexer_(text), context_(std::move(context)), token_(lexer_.next()) {}

    ComplexExpr parse_all() { return parse_logic(true); }

    Expr parse_real() {
        const std::size_t start = token_.offset;
        return real(start, parse_all());
    }

    std::string parse_full_name(const Token& stem) {
        if (stem.kind != Token::Kind::name) lexer_.fail(stem.offset, "expected a name");
        std::string name(stem.text);
        if (token_.symbol == '[') {
            const std::size_t primes = std::min(name.find('\''), name.size());
            std::string indices;
            do {
                indices += take().text;
                indices += std::to_string(parse_whole("an index"));
            } while (token_.symbol == ',');
            expect(']', "expected ']'");
            name.insert(primes, indices + "]");
        }
        while (token_.symbol == '\'') name += take().text;
        if (token_.symbol == 'r' || token_.symbol == 'i') name += take().text;
        return name;
    }

    std::pair<long, long> parse_range() {
        const std::size_t start = token_.offset;
        const long first = parse_whole("the start of a range");
        expect(':', "expected a range such as 1:n");
        const long last = parse_whole("the end of a range");
        if ((last - first + 1) > max_repeats / context_.repeats)
            lexer_.fail(
                start, "ranges and sums may repeat a term at most " + std::to_string(max_repeats) + " times");
        return {first, last};
    }

    const Token& token() const { return token_; }
    Token take() { return std::exchange(token_, lexer_.next()); }

    void expect_end() const {
        if (token_.kind == Token::Kind::end) return;
        if (token_.symbol == ')') lexer_.fail(token_.offset, "this ')' closes nothing");
        if (token_.symbol == ',') lexer_.fail(token_.offset, "unexpected ','; the decimal mark is a point");
        if (token_.symbol == '=') lexer_.fail(token_.offset, "unexpected '='; a comparison is written ==");
        if (token_.kind == Token::Kind::symbol && token_.symbol != '(')
            lexer_.fail(token_.offset, "unexpected " + in_quotes(token_.text));
        lexer_.fail(token_.offset,
                    "expected an operator before " + in_quotes(token_.text) + "; a product needs its *");
    }

private:
    // Gives a fault found while folding, such as a division by zero, its place in the text.
    template <class Make>
    std::invoke_result_t<Make> build(std::size_t offset, Make make) const {
        try {
            return make();
        } catch (const InputError& error) {
            lexer_.fail(offset, error.what());
        }
    }

    Expr real(std::size_t offset, const ComplexExpr& value) const {
        return build(offset, [&] { return value.real(); });
    }

    void expect(char symbol, const char* cause) {
        if (token_.symbol != symbol) lexer_.fail(token_.offset, cause);
        take();
    }

    void note_structure(const Expr& value) const {
        if (value.has_parameters() && context_.structure != nullptr) context_.structure->push_back(value);
    }

    long parse_whole(const char* what) {
        const std::size_t start = token_.offset;
        const Expr value = parse_real();
        note_structure(value);
        return build(start, [&] { return detail::as_whole_number(value, 1'000'000'000, what); });
    }

    bool is_word(std::string_view word) const {
        return token_.text == word && !context_.scope.contains(std::string(word));
    }

    // 1 or 0, as the value is true or not.
    Expr truth_of(std::size_t offset, const ComplexExpr& value) const {
        const Expr number = real(offset, value);
        return number.identity() == condition_.identity()
                   ? number
                   : build(offset, [&] { return is_unequal(number, 0); });
    }

    ComplexExpr parse_logic(bool is_or) {
        const std::size_t start = token_.offset;
        const auto operand = [&] { return is_or ? parse_logic(false) : parse_comparison(); };
        ComplexExpr result = operand();
        while (token_.text == (is_or ? "or" : "and")) {
            const Expr a = truth_of(start, result);
            const std::size_t place = take().offset;
            const Expr b = truth_of(place, operand());
            result = condition_ = build(place, [&] { return choose(a, is_or ? 1 : b, is_or ? b : 0); });
        }
        return result;
    }

    ComplexExpr parse_comparison() {
        const std::size_t start = token_.offset;
        int negations = 0;
        for (; is_word("not") && !is_defined_later("not"); ++negations) take();
        ComplexExpr result = parse_sum();
        // a < b < c holds if both do.
        Expr all = 1;
        for (ComplexExpr left = result;
             std::string_view("<>lgen").find(token_.symbol) != std::string_view::npos;) {
            const Token symbol = take();
            const Expr a = real(start, left), b = real(symbol.offset, left = parse_sum());
            result = condition_ = all =
                build(symbol.offset, [&] { return all * compared(symbol.symbol, a, b); });
        }
        if (negations == 0) return result;
        const Expr truth = truth_of(start, result);
        return condition_ = negations % 2 == 1 ? build(start, [&] { return 1 - truth; }) : truth;
    }

    bool is_defined_later(const std::string& name) const { return context_.other && context_.other(name); }

    static Expr compared(char symbol, const Expr& a, const Expr& b) {
        const Expr strict = symbol == '<' || symbol == 'g'   ? is_less(a, b)
                            : symbol == '>' || symbol == 'l' ? is_greater(a, b)
                                                             : is_unequal(a, b);
        return symbol == 'g' || symbol == 'l' || symbol == 'e' ? 1 - strict : strict;
    }

    ComplexExpr parse_sum() {
        const std::size_t start = token_.offset;
        ComplexExpr first = parse_product();
        if (token_.symbol != '+' && token_.symbol != '-') return first;
        std::vector<ComplexExpr> terms{std::move(first)};
        while (token_.symbol == '+' || token_.symbol == '-') {
            const bool negative = take().symbol == '-';
            const ComplexExpr term = parse_product();
            terms.push_back(negative ? build(start, [&] { return -term; }) : term);
        }
        return build(start, [&] { return complex_sum(terms); });
    }

    ComplexExpr parse_product() {
        ComplexExpr result = parse_signed();
        while (token_.symbol == '*' || token_.symbol == '/') {
            const Token symbol = take();
            const ComplexExpr factor = parse_signed();
            result = build(symbol.offset,
                           [&] { return symbol.symbol == '*' ? result * factor : result / factor; });
        }
        return result;
    }

    ComplexExpr parse_signed() {
        if (++nesting_ > max_nesting) {
            lexer_.fail(token_.offset, "nested more than " + std::to_string(max_nesting) + " deep");
        }
        ComplexExpr result;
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

    ComplexExpr parse_power() {
        ComplexExpr base = parse_atom();
        if (token_.symbol != '^' && token_.symbol != '2' && token_.symbol != '3') return base;
        const bool is_modulus = modulus_ && base.re.identity() == modulus_->first.identity();
        const Expr square = is_modulus ? modulus_->second : base.re;
        const Token symbol = take();
        const ComplexExpr exponent = symbol.symbol == '^' ? parse_signed() : Expr(symbol.symbol - '0');
        return build(symbol.offset, [&] {
            // abs(z)^2 has no root, so it is smooth where z is zero.
            return is_modulus ? pow(square, exponent.real() / 2) : detail::complex_power(base, exponent);
        });
    }

    ComplexExpr parse_atom() {
        const Token first = take();
        if (first.kind == Token::Kind::number)
            return build(first.offset, [&] { return decimal_literal(first.text); });
        if (first.kind == Token::Kind::imaginary)
            return {0, build(first.offset,
                             [&] { return decimal_literal(first.text.substr(0, first.text.size() - 1)); })};
        if (first.kind == Token::Kind::name) return token_.symbol == '(' ? parse_call(first) : look_up(first);
        if (first.symbol != '(') lexer_.fail(first.offset, "expected a number, a name or '('");
        ComplexExpr inner = parse_all();
        close(first);
        return inner;
    }

    void close(const Token& opening) {
        if (token_.kind == Token::Kind::end) lexer_.fail(opening.offset, "this '(' is never closed");
        if (token_.symbol != ')') expect_end();
        take();
    }

    ComplexExpr parse_call(const Token& name) {
        if (const auto table = find(std::string(name.text) + "()")) return parse_table_call(table->re);
        if (name.text == "if") return parse_if(take());
        if (name.text == "sum") return parse_series(take());
        if (name.text == "diff") return parse_derivative(take());
        const auto found = named_functions().find(name.text);
        if (found == named_functions().end()) {
            const bool is_value = find(std::string(name.text)).has_value();
            lexer_.fail(name.offset, is_value
                                         ? in_quotes(name.text) + " is not a function; a product needs its *"
                                         : "unknown function " + in_quotes(name.text) +
                                               suggestion(name.text, sorted_keys(named_functions())));
        }
        const Token opening = take();
        std::vector<ComplexExpr> arguments{parse_all()};
        while (token_.symbol == ',') {
            take();
            arguments.push_back(parse_all());
        }
        close(opening);
        const detail::NamedFunction& function = found->second;
        if (arguments.size() != function.argument_count) {
            lexer_.fail(name.offset, found->first + (function.argument_count == 1 ? " takes one argument"
                                                                                  : " takes two arguments"));
        }
        return build(name.offset, [&] {
            const ComplexExpr& z = arguments.front();
            ComplexExpr result = function.make(z, arguments.back());
            if (z.im && name.text == "abs") modulus_.emplace(result.re, z.re * z.re + *z.im * *z.im);
            return result;
        });
    }

    Expr parse_table_call(const Expr& table) {
        const Token opening = take();
        const Expr argument = parse_real();
        close(opening);
        const auto step = [](const std::vector<Expr>& values) {
            return std::vector{Substitution([&](const Expr& leaf) {
                return leaf.index() == function_argument().index() ? values[1] : leaf;
            })(values[0])};
        };
        return build(opening.offset, [&] { return Expr::deferred(step, {table, argument})[0]; });
    }

    // Up to the next ',' or ')' of this call.
    void skip_argument() {
        for (long depth = 0; token_.kind != Token::Kind::end; take()) {
            if (depth == 0 && (token_.symbol == ',' || token_.symbol == ')')) return;
            if (token_.symbol == '(' || token_.symbol == '[') ++depth;
            if (token_.symbol == ')' || token_.symbol == ']') --depth;
        }
    }

    // A branch that a constant rules out need have no value. If it has one, a parameter may yet choose it.
    ComplexExpr parse_branch(const Expr& wanted) {
        expect(',', "if takes a condition and two values");
        if (!wanted.is_number(0)) return parse_all();
        if (wanted.has_parameters()) {
            Parser trial = *this;
            try {
                ComplexExpr value = trial.parse_all();
                for (const Expr& part : {value.re, value.im_or_zero()}) {
                    if (part.is_constant()) constant_sign(part);
                }
                skip_argument();
                return value;
            } catch (const InputError&) {
                note_structure(wanted);
            }
        }
        skip_argument();
        return {};
    }

    ComplexExpr parse_if(const Token& opening) {
        const Expr holds = truth_of(opening.offset, parse_all());
        const ComplexExpr a = parse_branch(holds),
                          b = parse_branch(build(opening.offset, [&] { return 1 - holds; }));
        close(opening);
        return build(opening.offset, [&] {
            return ComplexExpr(
                choose(holds, a.re, b.re),
                a.im || b.im ? std::optional(choose(holds, a.im_or_zero(), b.im_or_zero())) : std::nullopt);
        });
    }

    ComplexExpr parse_series(const Token& opening) {
        constexpr const char* form = "expected a sum such as sum(j = 1:n, u[j])";
        if (token_.kind != Token::Kind::name) lexer_.fail(token_.offset, form);
        const std::string index(take().text);
        expect('=', form);
        const auto [first, last] = parse_range();
        expect(',', form);
        const std::pair body(lexer_, token_);
        const long repeats =
            std::exchange(context_.repeats, context_.repeats * std::max(last - first + 1, 1L));
        std::vector<ComplexExpr> terms;
        for (long value = first; value <= last; ++value) {
            std::tie(lexer_, token_) = body;
            context_.indices.emplace_back(index, value);
            terms.push_back(parse_all());
            context_.indices.pop_back();
        }
        if (terms.empty()) skip_argument();
        context_.repeats = repeats;
        close(opening);
        return build(opening.offset, [&] { return complex_sum(terms); });
    }

    ComplexExpr parse_derivative(const Token& opening) {
        const ComplexExpr function = parse_all();
        expect(',', "diff takes an expression and a variable");
        const std::size_t place = token_.offset;
        const Expr by = parse_real();
        if (by.kind() != Expr::Kind::variable && by.kind() != Expr::Kind::time)
            lexer_.fail(place,
                        "diff differentiates by a variable or by t; for a parameter, see --sensitivity");
        close(opening);
        return build(opening.offset, [&] {
            return ComplexExpr(derivative(function.re, by),
                               function.im ? std::optional(derivative(*function.im, by)) : std::nullopt);
        });
    }

    std::optional<ComplexExpr> find(const std::string& name) const {
        for (auto index = context_.indices.rbegin(); index != context_.indices.rend(); ++index) {
            if (index->first == name) return Expr(index->second);
        }
        const Scope& scope = context_.scope;
        if (const auto found = scope.find(name); found != scope.end()) return found->second;
        if (const auto found = scope.find(name + ".im"); found != scope.end())
            return ComplexExpr(scope.at(name + ".re"), found->second);
        return context_.other ? context_.other(name) : std::nullopt;
    }

    ComplexExpr look_up(const Token& stem) {
        const std::string name = parse_full_name(stem);
        if (const auto value = find(name)) return *value;
        if (name.ends_with(".re") || name.ends_with(".im")) {
            if (const auto whole = find(name.substr(0, name.size() - 3)))
                return name.ends_with(".re") ? whole->re : whole->im_or_zero();
        }
        if (name == "pi" || name == "π") return Expr::pi();
        if (named_functions().contains(name) || find(name + "()")) {
            lexer_.fail(stem.offset, in_quotes(name) + " is a function; its argument goes in brackets");
        }
        if (name == "nan" || name == "inf" || name == "NaN") {
            lexer_.fail(stem.offset, "expected a finite number, not " + name);
        }
        if (name.find('[') != std::string::npos) lexer_.fail(stem.offset, "there is no " + in_quotes(name));
        std::vector<std::string> known = sorted_keys(context_.scope);
        known.emplace_back("pi");
        const std::string hint = name == "e" ? "; Euler's number is exp(1)" : suggestion(name, known);
        lexer_.fail(stem.offset, "unknown name " + in_quotes(name) + hint);
    }

    Lexer lexer_;
    ParseContext context_;
    Token token_;
    int nesting_ = 0;
    Expr condition_;                                // the last that was read
    std::optional<std::pair<Expr, Expr>> modulus_;  // the last abs() of a complex value, and its square
};

template <class Read>
auto parse_whole_text(std::string_view text, const ParseContext& context, Read read) {
    Parser parser(text, context);
    auto result = std::invoke(read, parser);
    parser.expect_end();
    return result;
}

}  // namespace

ComplexExpr parse_value(std::string_view text, const ParseContext& context) {
    return parse_whole_text(text, context, &Parser::parse_all);
}

std::string parse_name(std::string_view text, const ParseContext& context) {
    return parse_whole_text(text, context,
                            [](Parser& parser) { return parser.parse_full_name(parser.take()); });
}

std::pair<long, long> parse_range(std::string_view text, const ParseContext& context) {
    return parse_whole_text(text, context, &Parser::parse_range);
}

Expr parse_expression(std::string_view text, const Scope& scope) {
    return parse_whole_text(text, {scope}, &Parser::parse_real);
}

Expr parse_constant(std::string_view text) { return parse_expression(text, {}); }

Quantity parse_quantity(std::string_view text, const Scope& scope) {
    Parser parser(text, {scope});
    Quantity result{parser.parse_real(), {}};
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

bool is_indexed_name(std::string_view text) {
    if (text.ends_with(".re") || text.ends_with(".im")) text.remove_suffix(3);
    text = text.substr(0, text.find_last_not_of('\'') + 1);
    const std::size_t opening = text.find('[');
    if (opening == std::string_view::npos) return is_name(text);
    long depth = 0;
    for (const char letter : text.substr(opening, text.size() - opening - 1)) {
        depth += letter == '[' ? 1 : letter == ']' ? -1 : 0;
        if (depth == 0) return false;
    }
    return text.ends_with(']') && is_name(text.substr(0, opening));
}

}  // namespace ulpine
