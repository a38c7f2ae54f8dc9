// A .shc file has a line "lowest highest epochs spline-order step [first-date last-date]", a line of epochs,
// and rows "n m value...", where a negative m is h. The IGRF's table has a line "g/h n m epoch... 2025-30",
// and rows "g n m value... rate".

#include "lib/models/coefficient_file.hpp"

#include <algorithm>
#include <charconv>

#include "lib/base/atomic_file.hpp"
#include "lib/base/text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/parser.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/models/harmonics.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// With Fortran's D as e, if it is a decimal number of a sensible length.
std::optional<std::string> as_decimal(std::string_view word) {
    std::string text = take(word, "\u2212") ? "-" + lowered(word) : lowered(word);
    std::ranges::replace(text, 'd', 'e');
    std::string_view rest = text;
    const auto take_sign = [&] { return take(rest, "-") || take(rest, "+"); };
    take_sign();
    std::size_t digits = take_digits(rest).size();
    if (take(rest, ".")) digits += take_digits(rest).size();
    if (take(rest, "e")) {
        take_sign();
        const std::size_t length = take_digits(rest).size();
        if (length == 0 || length > 3) return std::nullopt;
    }
    return digits > 0 && digits < 1000 && rest.empty() ? std::optional(text) : std::nullopt;
}

std::string coefficient_name(int n, int m) {
    return (m < 0 ? "h(" : "g(") + std::to_string(n) + ", " + std::to_string(std::abs(m)) + ")";
}

std::string year_text(const Expr& date) {
    std::array<char, 32> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), approximate(date)).ptr};
}

}  // namespace

// The lines that hold something, as words.
class CoefficientFile::Lines {
public:
    Lines(std::string_view text, const std::string& name) : rest_(text), name_(name) {
        if (text.find('\0') != std::string_view::npos)
            throw InputError(name + ":1: this is not plain text; save it as UTF-8");
        while (take(rest_, "\xef\xbb\xbf")) {
        }
    }

    bool next() {
        constexpr std::string_view separators = " \t,;|\"\f\x1a";
        for (words_.clear(); words_.empty() && !rest_.empty(); ++number_) {
            std::string_view line = rest_.substr(0, rest_.find_first_of("\r\n"));
            rest_.remove_prefix(line.size());
            take(rest_, "\r");
            take(rest_, "\n");
            line = line.substr(0, line.find_first_of("#%"));
            while (!line.empty()) {
                const std::string_view word = line.substr(0, line.find_first_of(separators));
                if (!trimmed(word).empty()) words_.push_back(trimmed(word));
                line.remove_prefix(std::min(word.size() + 1, line.size()));
            }
        }
        return !words_.empty();
    }

    long number() const { return number_; }
    std::size_t size() const { return words_.size(); }
    std::string_view word(std::size_t i) const { return words_[i]; }

    std::string decimal(std::size_t i) const {
        std::optional<std::string> text = as_decimal(words_[i]);
        if (!text) fail("expected a number, not " + in_quotes(words_[i]));
        return std::move(*text);
    }
    Rational value(std::size_t i) const { return parse_constant(decimal(i)).value(); }
    int whole(std::size_t i, const std::string& what, int least, int most) const {
        const Rational given = value(i);
        if (given.get_den() != 1 || given < least || given > most)
            fail(what + " must be a whole number from " + std::to_string(least) + " to " +
                 std::to_string(most) + ", not " + in_quotes(words_[i]));
        return static_cast<int>(given.get_num().get_si());
    }

    void expect_words(std::size_t count, const std::string& what) const {
        if (size() == count) return;
        fail("expected " + what + ", which makes " + std::to_string(count) + " values, but there are " +
             std::to_string(size()));
    }
    [[noreturn]] void fail(const std::string& cause) const {
        throw InputError(name_ + ":" + std::to_string(std::max(number_, 1L)) + ": " + cause);
    }

private:
    std::string_view rest_;
    const std::string& name_;
    long number_ = 0;
    std::vector<std::string_view> words_;
};

CoefficientFile::CoefficientFile(const std::string& path)
    : CoefficientFile(read_whole_file(path, max_bytes), path) {}

CoefficientFile::CoefficientFile(std::string_view text, std::string name) : name_(std::move(name)) {
    Lines lines(text, name_);
    // Any title comes first.
    do {
        if (!lines.next())
            lines.fail(
                "found no heading: a .shc file starts with a line such as '1 13 27 2 1', and the IGRF's "
                "table "
                "with 'g/h n m 1900.0 ...'");
        is_table_ = lowered(lines.word(0)) == "g/h";
    } while (!is_table_ && !(lines.size() > 1 && as_decimal(lines.word(0)) && as_decimal(lines.word(1))));
    if (is_table_) {
        read_table_heading(lines);
    } else {
        read_shc_heading(lines);
    }
    read_rows(lines);
}

void CoefficientFile::read_shc_heading(Lines& lines) {
    if (lines.size() != 5 && lines.size() != 7)
        lines.fail(
            "expected the lowest and highest degree, the number of epochs, the spline's order and its step, "
            "and "
            "perhaps two dates");
    lowest_degree_ = lines.whole(0, "the lowest degree", 1, highest_degree);
    degree_ = lines.whole(1, "the highest degree", lowest_degree_, highest_degree);
    const int count = lines.whole(2, "the number of epochs", 1, 1'000'000);
    const int order = lines.whole(3, "the spline's order", 0, 20), step = lines.whole(4, "the step", 0, 20);
    piece_degree_ = count == 1 ? 0 : order - 1;
    if (piece_degree_ < 0 || (piece_degree_ > 0 && (step != piece_degree_ || (count - 1) % step != 0)))
        lines.fail(std::to_string(count) + " epochs in steps of " + std::to_string(step) +
                   " do not fix a spline of order " + std::to_string(order));
    if (lines.size() == 7) {
        span_.emplace(lines.value(5), lines.value(6));
        span_line_ = lines.number();
    }
    if (!lines.next()) lines.fail("the file ends before its epochs");
    lines.expect_words(count, "the epochs");
    read_epochs(lines, 0, count);
}

void CoefficientFile::read_table_heading(Lines& lines) {
    const std::string last = lowered(lines.word(lines.size() - 1));
    ends_with_rate_ = !as_decimal(last);
    if (lines.size() < (ends_with_rate_ ? 5U : 4U)) lines.fail("expected 'g/h n m' and the epochs");
    read_epochs(lines, 3, lines.size() - (ends_with_rate_ ? 4 : 3));
    piece_degree_ = lines.size() > 4 ? 1 : 0;
    if (!ends_with_rate_) return;
    // The rate holds for five years, which its heading may spell out.
    const std::string from = year_text(epochs_.back()), to = year_text(Rational(epochs_.back() + 5));
    if (last != "sv" && last != from + "-" + to && last != from + "-" + to.substr(std::min(to.size(), 2UL)))
        lines.fail("expected an epoch, SV or " + from + "-" + to + ", not " + in_quotes(last));
    epochs_.emplace_back(epochs_.back() + 5);
    span_.emplace(epochs_.front(), epochs_.back());
    span_line_ = lines.number();
}

void CoefficientFile::read_epochs(const Lines& lines, std::size_t first, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
        epochs_.push_back(lines.value(first + i));
        if (i > 0 && epochs_[i] <= epochs_[i - 1])
            lines.fail("the epochs must rise, but " + in_quotes(lines.word(first + i)) + " follows " +
                       in_quotes(lines.word(first + i - 1)));
    }
    if (count == 1) return;
    // A constant piece may last beyond its epoch, but nothing is extrapolated.
    const Rational end = !span_               ? epochs_.back()
                         : piece_degree_ == 0 ? span_->second
                                              : std::min(span_->second, epochs_.back());
    span_.emplace(Rational(span_ ? std::max(span_->first, epochs_.front()) : epochs_.front()), end);
    if (span_line_ == 0) span_line_ = lines.number();
}

void CoefficientFile::read_rows(Lines& lines) {
    const std::size_t first = is_table_ ? 1 : 0;
    for (int previous = -1; lines.next();) {
        lines.expect_words(first + 2 + epochs_.size(), std::string(is_table_ ? "g or h, " : "") +
                                                           "n, m and a coefficient for each of " +
                                                           std::to_string(epochs_.size()) + " columns");
        const std::string kind = lowered(lines.word(0));
        if (is_table_ && kind != "g" && kind != "h") lines.fail("expected g or h, not " + in_quotes(kind));
        const int n = lines.whole(first, "n", lowest_degree_, is_table_ ? highest_degree : degree_);
        int m = lines.whole(first + 1, "m", !is_table_ ? -n : kind == "h" ? 1 : 0, n);
        // Some .shc files give h the m of the g before it.
        if (is_table_ ? kind == "h" : m > 0 && gauss_index(n, m) == previous) m = -m;
        degree_ = std::max(degree_, n);
        rows_.resize(gauss_index(degree_ + 1, 0));
        std::vector<std::string>& row = rows_[previous = gauss_index(n, m)];
        if (!row.empty()) lines.fail(coefficient_name(n, m) + " is given twice");
        for (std::size_t i = first + 2; i < lines.size(); ++i) row.push_back(lines.decimal(i));
    }
    if (rows_.empty()) lines.fail("the file ends before its coefficients");
    for (int n = lowest_degree_; n <= degree_; ++n) {
        for (int k = 0; k <= 2 * n; ++k) {
            const int m = k % 2 == 1 ? (k + 1) / 2 : -k / 2;
            if (rows_[gauss_index(n, m)].empty())
                lines.fail("the file ends without " + coefficient_name(n, m) + ", though it is of degree " +
                           std::to_string(degree_));
        }
    }
}

std::vector<Expr> CoefficientFile::weights_at(const Expr& date) const {
    const auto is_before = [&](const Rational& epoch) { return constant_sign(date - epoch) < 0; };
    if (span_ && (is_before(span_->first) || constant_sign(date - span_->second) > 0))
        throw InputError("must be from " + year_text(span_->first) + " to " + year_text(span_->second) +
                         ", the years of " + name_ + ":" + std::to_string(span_line_) + ", not " +
                         year_text(date));
    const std::size_t degree = piece_degree_, stride = std::max(degree, 1UL);
    std::size_t first = 0;
    while (first + stride + degree < epochs_.size() && !is_before(epochs_[first + stride])) first += stride;
    std::vector<Expr> weights(epochs_.size());
    for (std::size_t i = first; i <= first + degree; ++i) {
        weights[i] = 1;
        for (std::size_t j = first; j <= first + degree; ++j) {
            if (j != i) weights[i] *= (date - epochs_[j]) / Rational(epochs_[i] - epochs_[j]);
        }
    }
    if (ends_with_rate_ && first + 2 == epochs_.size()) {
        weights[first] = 1;
        weights[first + 1] = date - epochs_[first];
    }
    return weights;
}

std::vector<Expr> CoefficientFile::at(const Expr& date, int degree) const {
    const std::vector<Expr> weights = weights_at(date);
    std::vector<Expr> values(gauss_index(degree + 1, 0));
    for (std::size_t k = 0; k < std::min(values.size(), rows_.size()); ++k) {
        for (std::size_t i = 0; i < rows_[k].size(); ++i) {
            if (!weights[i].is_number(0)) values[k] += weights[i] * parse_constant(rows_[k][i]);
        }
    }
    return values;
}

}  // namespace ulpine
