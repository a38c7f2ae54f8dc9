#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/expr/expr.hpp"

namespace ulpine {

// The Gauss coefficients of a geomagnetic model through time, from a .shc file or from the IGRF's table.
class CoefficientFile {
public:
    static constexpr int highest_degree = 1000;
    static constexpr std::size_t max_bytes = 64 << 20;

    // Each throws an InputError that names the file and the line.
    explicit CoefficientFile(const std::string& path);
    CoefficientFile(std::string_view text, std::string name);

    int degree() const { return degree_; }
    Expr first_date() const { return span_ ? span_->first : epochs_.front(); }
    bool varies() const { return epochs_.size() > 1; }

    // Exactly, in nT and in the order of gauss_index(), up to this degree. The date is a decimal year.
    // Throws InputError if the model does not cover it.
    std::vector<Expr> at(const Expr& date, int degree) const;

private:
    class Lines;
    void read_shc_heading(Lines& lines);
    void read_table_heading(Lines& lines);
    void read_epochs(const Lines& lines, std::size_t first, std::size_t count);
    void read_rows(Lines& lines);
    // Of each column.
    std::vector<Expr> weights_at(const Expr& date) const;

    std::string name_;
    bool is_table_ = false;
    int lowest_degree_ = 1;
    int degree_ = 0;
    int piece_degree_ = 1;  // of the polynomials in time
    std::vector<Rational> epochs_;
    bool ends_with_rate_ = false;  // the last column is the change a year up to the last epoch
    std::optional<std::pair<Rational, Rational>> span_;
    long span_line_ = 0;
    std::vector<std::vector<std::string>> rows_;  // numbers as text, since a date needs few of them
};

}  // namespace ulpine
