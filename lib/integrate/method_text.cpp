#include "lib/integrate/method_text.hpp"

#include <algorithm>

#include "lib/base/text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/parser.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// The significant digits of a plain decimal with a point or an exponent, or zero for other text.
int decimal_digits(std::string_view text) {
    text = trimmed(text);
    if (!take(text, "-")) take(text, "+");
    std::string digits(take_digits(text));
    bool is_decimal = take(text, ".");
    digits += take_digits(text);
    if (take(text, "e") || take(text, "E")) {
        if (!take(text, "-")) take(text, "+");
        is_decimal = !take_digits(text).empty();
    }
    digits.erase(0, digits.find_first_not_of('0'));
    return is_decimal && text.empty() ? static_cast<int>(digits.size()) : 0;
}

class MethodReader {
public:
    MethodReader(const MethodText& text, const std::function<std::string(const std::string&)>& place_of)
        : text_(text), place_of_(place_of) {}

    MethodInfo read() {
        MethodInfo method{.name = {}, .label = {}};
        if (text_.lists.contains("drift") || text_.lists.contains("kick")) {
            method.splitting = splitting();
        } else {
            method.tableau = tableau();
            method.adapts = !method.tableau->b_embedded.empty();
        }
        // Beside longer ones, a short decimal such as 0.25 is exact. Sixteen or seventeen digits are a
        // double's.
        for (const auto& [value, digits] : decimals_) {
            if (digits < 4 || 2 * digits < most_digits_) continue;
            const Mpfr size = abs(evaluate(value, 64));
            const long place = static_cast<long>(std::floor(log10_of(size) + 1e-12)) + 1 - digits;
            const Rational unit = pow(Expr(10), place).value();
            const Rational of_double = digits == 16 || digits == 17 ? exactly(ldexp(size, -52)).value() : 0;
            method.roundings[value] = std::max(unit, of_double);
        }
        return method;
    }

private:
    [[noreturn]] void fail(const std::string& key, const std::string& cause) const {
        throw InputError(place_of_(key) + ": " + cause);
    }

    std::vector<Expr> constants(const std::string& key, const MethodText::Row& row) {
        std::vector<Expr> values;
        for (const std::string& entry : row) {
            try {
                values.push_back(parse_constant(entry));
                constant_sign(values.back());  // refuses one that is not finite
            } catch (const InputError& error) {
                fail(key, error.what());
            }
            const Expr& value = values.back();
            if (!value.is_number(0) && !(std::abs(log10_of(evaluate(value, 24))) < 1000) &&
                constant_sign(value) != 0)
                fail(key, "a constant must be between 1e-1000 and 1e1000 in size, or zero");
            if (const int digits = decimal_digits(entry); digits > 0 && value.is_number()) {
                decimals_.emplace_back(value.value(), digits);
                most_digits_ = std::max(most_digits_, digits);
            }
        }
        return values;
    }

    // Of `count` entries, unless that is zero.
    std::vector<Expr> list(const std::string& key, std::size_t count, bool required) {
        const auto found = text_.lists.find(key);
        if (found == text_.lists.end() && required) fail(key, "is missing; give a and b, or drift and kick");
        if (found == text_.lists.end()) return {};
        const std::size_t size = found->second.size();
        if (size < 1 || size > StepSettings::stage_limit)
            fail(key, "must have 1 to " + std::to_string(StepSettings::stage_limit) + " entries");
        if (count > 0 && size != count)
            fail(key, "must have " + std::to_string(count) + " entries, one for each stage, not " +
                          std::to_string(size));
        return constants(key, found->second);
    }

    Splitting splitting() {
        for (const auto& [key, row] : text_.lists) {
            if (key != "drift" && key != "kick") fail(key, "does not go with drift and kick");
        }
        if (!text_.a.empty()) fail("a", "does not go with drift and kick");
        const std::vector<Expr> drift = list("drift", 0, true);
        return {drift, list("kick", drift.size(), true)};
    }

    Tableau tableau() {
        Tableau result{.a = {}, .b = list("b", 0, true)};
        const std::size_t stages = result.b.size();
        if (text_.a.size() != stages) {
            fail("a", "must have " + std::to_string(stages) + " rows, one for each entry of b, not " +
                          std::to_string(text_.a.size()) + "; the first of an explicit method is []");
        }
        const std::size_t first = text_.a[0].size();
        bool implicit = false;
        for (std::size_t i = 0; i < stages; ++i) {
            // Rows end before the diagonal, on it, or at the last stage.
            const std::size_t count = first > 1 ? stages : i + first;
            if (text_.a[i].size() != count) {
                fail("a", "row " + std::to_string(i + 1) + " must have " + std::to_string(count) +
                              " entries, not " + std::to_string(text_.a[i].size()));
            }
            const std::vector<Expr>& row = result.a.emplace_back(constants("a", text_.a[i]));
            for (std::size_t j = i; j < count; ++j) implicit = implicit || constant_sign(row[j]) != 0;
        }
        for (std::size_t i = 0; i < stages; ++i) result.a[i].resize(implicit ? stages : i);
        result.c = list("c", stages, false);
        if (!implicit && !result.c.empty() && constant_sign(result.c[0]) != 0)
            fail("c", "must start with 0, since the method is explicit");
        result.b_embedded = list("b_embedded", stages, false);
        const auto same = [](const Expr& a, const Expr& b) { return constant_sign(a - b) == 0; };
        if (std::ranges::equal(result.b, result.b_embedded, same))
            fail("b_embedded", "is the same as b, so it cannot estimate an error");
        return result;
    }

    const MethodText& text_;
    const std::function<std::string(const std::string&)>& place_of_;
    std::vector<std::pair<Rational, int>> decimals_;  // with their digits
    int most_digits_ = 0;
};

}  // namespace

MethodInfo method_from(const MethodText& text,
                       const std::function<std::string(const std::string&)>& place_of) {
    return MethodReader(text, place_of).read();
}

}  // namespace ulpine
