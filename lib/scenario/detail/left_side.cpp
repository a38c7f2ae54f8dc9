#include "lib/scenario/detail/left_side.hpp"

#include "lib/base/text.hpp"
#include "lib/expr/notation.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/expr/transform.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

bool is_in_name(char letter) {
    return letter < 0 || letter == '_' || is_digit(letter) ||
           (lowered(letter) >= 'a' && lowered(letter) <= 'z');
}

// Where the name begins that ends here, with any indices.
std::size_t start_of_name(std::string_view text, std::size_t end, bool with_powers) {
    for (int depth = 0; end > 0; --end) {
        const char letter = text[end - 1];
        depth += letter == ']' ? 1 : letter == '[' ? -1 : 0;
        if (depth < 0 ||
            (depth == 0 && letter != '[' && !is_in_name(letter) && !(with_powers && letter == '^')))
            break;
    }
    return end;
}

// With y'' for each d2y/dx2 or d^2y/dx^2.
std::string with_primes(std::string text, std::string& independent) {
    for (std::size_t bar = text.find("/d"); bar != std::string::npos; bar = text.find("/d", bar + 1)) {
        const std::size_t start = start_of_name(text, bar, true);
        std::string_view top = std::string_view(text).substr(start, bar - start);
        if (!take(top, "d")) continue;
        take(top, "^");
        const std::string order(take_digits(top));
        std::size_t end = bar + 2;
        while (end < text.size() && (is_in_name(text[end]) || (!order.empty() && text[end] == '^'))) ++end;
        std::string_view bottom = std::string_view(text).substr(bar + 2, end - bar - 2);
        if (order.size() > 2 || !bottom.ends_with(order)) continue;
        bottom.remove_suffix(order.size());
        if (bottom.ends_with('^')) bottom.remove_suffix(1);
        if (!is_indexed_name(top) || !is_name(bottom)) continue;
        independent = bottom;
        text.replace(start, end - start, std::string(top).append(order.empty() ? 1 : std::stoi(order), '\''));
        bar = start;
    }
    return text;
}

bool is_unknown(const Expr& part) { return part.kind() == Expr::Kind::variable && part.index() < 0; }

}  // namespace

LeftSide::LeftSide(const std::string& key) {
    text = trimmed(with_primes(key, independent));
    if (is_indexed_name(text) && text.find('.') == std::string::npos) {
        unknown = text.find('\'') == std::string::npos ? text + "'" : text;
        // u'[i] is u[i]'.
        const std::size_t primes = unknown.find('\''), opening = unknown.find('[');
        if (opening != std::string::npos && primes < opening)
            std::rotate(&unknown[primes], &unknown[opening], unknown.data() + unknown.size());
        text.clear();
        return;
    }
    std::size_t highest = 0;
    for (std::size_t first = text.find('\''); first != std::string::npos;) {
        const std::size_t end = std::min(text.find_first_not_of('\'', first), text.size()),
                          start = start_of_name(text, first, false);
        if (end - first > highest) unknown = text.substr(start, end - start);
        highest = std::max(highest, end - first);
        first = text.find('\'', end);
    }
}

ComplexExpr solved_for_unknown(const ComplexExpr& residual, bool is_complex, const std::string& name) {
    const auto step = [is_complex, name](const std::vector<Expr>& parts) {
        const auto switches_on_it = [](const Expr& part) {
            return part.kind() == Expr::Kind::operation && is_switch(part.op()) && has_part(part, is_unknown);
        };
        const auto slope = [&](int row, int column) {
            Expr value = derivative(parts[row], placeholder(column));
            if (has_part(value, is_unknown) || has_part(parts[row], switches_on_it))
                throw InputError("must be linear in " + name + ", its highest derivative");
            return value;
        };
        Substitution at_zero([](const Expr& leaf) { return is_unknown(leaf) ? 0 : leaf; });
        const Expr a = slope(0, 0), b = slope(0, 1), c = slope(1, 0), d = slope(1, 1), p = at_zero(parts[0]),
                   q = at_zero(parts[1]);
        const Expr divisor = is_complex ? a * d - b * c : a;
        if (divisor.is_number(0)) throw InputError("does not depend on " + name + ", its highest derivative");
        return is_complex ? std::vector{(b * q - d * p) / divisor, (c * p - a * q) / divisor}
                          : std::vector{-p / divisor, Expr(0)};
    };
    const std::vector<Expr> parts = Expr::deferred(step, {residual.re, residual.im_or_zero()});
    return {parts[0], is_complex ? std::optional(parts[1]) : std::nullopt};
}

}  // namespace ulpine::detail::inline of_scenario
