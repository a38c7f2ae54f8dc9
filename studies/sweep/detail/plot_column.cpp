#include "studies/sweep/detail/plot_column.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "lib/base/number_text.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

template <class Number>
std::vector<Number> distinct_finite(std::vector<Number> values) {
    std::erase_if(values, [](Number value) { return !std::isfinite(value); });
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
}

}  // namespace

void PlotColumn::add(const std::string& cell) {
    long double value = NAN;
    if (!has_words()) {
        std::from_chars(cell.data() + (cell.starts_with('+') ? 1 : 0), cell.data() + cell.size(), value);
    } else if (!cell.empty()) {
        value = static_cast<long double>(std::ranges::find(words_, cell) - words_.begin());
        if (value == words_.size()) words_.push_back(cell);
        if (words_.size() > most_words)
            throw InputError("cannot plot " + in_quotes(name()) +
                             ": it is text, with more than 64 different values");
    }
    values_.push_back(value);
}

// Errors and other sizes that span three decades, most of them small, and values in a constant ratio.
bool PlotColumn::suits_log_axis() const {
    std::vector<long double> values = distinct_finite(values_);
    if (name().find("error") != std::string::npos) std::erase(values, 0);
    if (!values.empty() && values[0] > 0 && values[0] < std::numeric_limits<double>::min()) return true;
    if (values.size() < 2 || values[0] <= 0) return false;
    if (values.back() >= 1000 * values[0] && values.back() > 10 * values[(values.size() - 1) / 2])
        return true;
    const long double ratio = values[1] / values[0];
    const auto differs = [&](long double a, long double b) {
        return std::abs(b / a - ratio) > 1e-6 * (ratio - 1);
    };
    return values.size() > 2 && std::ranges::adjacent_find(values, differs) == values.end();
}

void PlotColumn::settle(std::optional<bool> log) {
    log_ = !has_words() && (log ? *log : suits_log_axis());
    for (const long double value : values_)
        places_.push_back(static_cast<double>(log_ ? std::log10(value) : value));
    distinct_ = distinct_finite(places_);
}

PlotAxis PlotColumn::axis() const {
    std::string label = name();
    if (label.starts_with("initial.")) label[label.find('.')] = ' ';
    return {.label = heading_.unit.empty() ? label : label + " [" + heading_.unit + "]",
            .log = log_,
            .names = words_};
}

std::string PlotColumn::legend(std::size_t row) const {
    if (std::isnan(values_[row])) return "";
    if (has_words()) return words_[static_cast<std::size_t>(values_[row])];
    return name() + " = " + decimal(values_[row], std::chars_format::general, 5) +
           (heading_.unit.empty() ? "" : " " + heading_.unit);
}

}  // namespace ulpine::detail::inline of_sweep
