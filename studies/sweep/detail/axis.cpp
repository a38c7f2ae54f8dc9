#include "studies/sweep/detail/axis.hpp"

#include <algorithm>
#include <cmath>

#include "lib/base/text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/parser.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/models/units.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

struct ValueRange {
    long size = 1;
    std::function<std::string(long)> value{};
};

std::string without_trailing_zeros(std::string number) {
    if (number.find('.') == std::string::npos) return number;
    const std::size_t end = std::min(number.find('e'), number.size());
    const std::size_t last = number.find_last_not_of('0', end - 1);
    const std::size_t kept = number[last] == '.' ? last : last + 1;
    return number.erase(kept, end - kept);
}

// A job gets the very decimal that its row shows, so values are rounded here: to 15 digits, or to six more
// than tell neighbours apart.
ValueRange spaced_range(const Expr& first, const Expr& last, long count, bool geometric,
                        const std::string& unit) {
    if (geometric && constant_sign(first) * constant_sign(last) <= 0)
        throw InputError("the ends must have one sign, and neither may be zero");
    const long gaps = std::max(count - 1, 1L);
    int digits = 15;
    if (constant_sign(last - first) != 0) {
        const double scale = std::max(log10_of(evaluate(first, 24)), log10_of(evaluate(last, 24)));
        const double spacing = log10_of(evaluate(last - first, 24)) - std::log10(static_cast<double>(gaps));
        digits = std::max(digits, 6 + static_cast<int>(std::ceil(scale - spacing)));
    }
    return {count, [=](long position) {
                const Expr fraction = Expr(position) / gaps;
                const int bits = 4 * digits + 64;
                const Mpfr value = geometric ? evaluate(first, bits) *
                                                   pow(evaluate(last / first, bits), evaluate(fraction, bits))
                                             : evaluate(first + (last - first) * fraction, bits);
                return without_trailing_zeros(to_decimal(value, digits)) + (unit.empty() ? "" : " " + unit);
            }};
}

bool is_whole_number(std::string_view text) {
    text = trimmed(text);
    take(text, "-");
    return !take_digits(text).empty() && text.empty();
}

ValueRange range_of(const std::string& item) {
    const std::size_t open = item.find('('), close = item.rfind(')');
    const std::string function(trimmed(std::string_view(item).substr(0, open)));
    if (open != std::string::npos && (function == "linspace" || function == "geomspace")) {
        const std::vector<std::string> parts = split_list(item.substr(open + 1, close - open - 1));
        if (close == std::string::npos || parts.size() != 3)
            throw InputError("expected " + function + "(FIRST, LAST, COUNT)");
        return spaced_range(parse_constant(parts[0]), parse_constant(parts[1]),
                            parse_whole_number(parts[2], 1, most_sweep_jobs, "COUNT"),
                            function == "geomspace",
                            std::string(trimmed(std::string_view(item).substr(close + 1))));
    }
    const std::size_t colon = item.find(':');
    if (colon != std::string::npos && (is_digit(item[0]) || item[0] == '-')) {
        const std::string from = item.substr(0, colon), to = item.substr(colon + 1);
        if (!is_whole_number(from) || !is_whole_number(to))
            throw InputError(
                "FIRST:LAST is for whole numbers; for others write linspace(FIRST, LAST, COUNT)");
        const long first = parse_whole_number(from, -most_sweep_jobs, most_sweep_jobs, "FIRST");
        const long last = parse_whole_number(to, first, most_sweep_jobs, "LAST");
        return {last - first + 1, [first](long position) { return std::to_string(first + position); }};
    }
    return {1, [item](long) { return item; }};
}

}  // namespace

Axis vary_axis(const std::string& assignment, const KeyFinder& finder) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
        throw InputError("--vary: expected KEY=A,B,..., not " + in_quotes(assignment));
    Axis axis{.keys = {finder.find(std::string(trimmed(std::string_view(assignment).substr(0, equals))),
                                   "--vary")}};
    std::vector<ValueRange> ranges;
    std::vector<long> starts;
    for (const std::string& item : split_list(std::string_view(assignment).substr(equals + 1))) {
        if (item.empty())
            throw InputError("--vary: the list " + in_quotes(assignment) + " has an empty item");
        try {
            ranges.push_back(range_of(item));
        } catch (const InputError& error) {
            throw InputError("--vary: " + in_quotes(item) + ": " + error.what());
        }
        starts.push_back(axis.size);
        axis.size += ranges.back().size;
        axis.identity.append(item).push_back('\n');
    }
    axis.value = [ranges = std::move(ranges), starts = std::move(starts)](long position, std::size_t) {
        const auto range = std::upper_bound(starts.begin(), starts.end(), position) - starts.begin() - 1;
        return AxisValue{ranges[range].value(position - starts[range])};
    };
    axis.place = [](long) { return std::string(); };
    return axis;
}

bool is_unit_name(std::string_view name) {
    for (int dimension = 0; dimension <= static_cast<int>(Dimension::electric_field); ++dimension) {
        if (find_unit(name, static_cast<Dimension>(dimension))) return true;
    }
    return false;
}

}  // namespace ulpine::detail::inline of_sweep
