#include "studies/validate/detail/solution_file.hpp"

#include "lib/expr/constant.hpp"
#include "lib/table/input/open_rows.hpp"
#include "lib/table/input/supplied_times.hpp"
#include "precision/errors.hpp"
#include "studies/validate/detail/columns.hpp"

namespace ulpine::detail::validation {
namespace {

// Enough for the times' rounding to lie far below that of the values.
int digits_for_times(RowSource& rows) {
    std::size_t digits = 0;
    InputRow row;
    for (int i = 0; i < 100 && rows.next(row); ++i) {
        for (const Cell& cell : row.cells) {
            if (cell.kind == Cell::Kind::decimal) digits = std::max(digits, cell.digits.size());
            if (cell.kind == Cell::Kind::binary) digits = std::max<std::size_t>(digits, cell.bits / 3);
        }
    }
    rows.rewind();
    return static_cast<int>(std::max<std::size_t>(digits, 17)) + 20;
}

std::unique_ptr<RowSource> with_row_step(std::unique_ptr<RowSource> rows, const Expr& step,
                                         const Problem& problem, bool si) {
    if (constant_sign(step) == 0) throw InputError("--row-step: must not be zero");
    ColumnUse time{.variable = Meaning::time};
    set_unit(time, "", problem, si, rows->layout().name);
    const int digits = digits_for_times(*rows);
    const long bits = 4L * digits + 64;
    const auto time_of = [first = evaluate(problem.system.start / time.factor, bits),
                          each = evaluate(step / time.factor, bits), digits, bits](long row, Cell& cell) {
        Mpfr value = mpfr_zero(bits);
        mpfr_mul_si(raw(value), raw(each), row, MPFR_RNDN);
        mpfr_add(raw(value), raw(value), raw(first), MPFR_RNDN);
        read_cell(to_decimal(value, digits), cell);
        // The zeros say that the time was not rounded to the digits before them.
        if (cell.digits.empty()) cell.exponent = -digits;
        const int zeros =
            cell.digits.empty() ? 0 : std::max(0, digits - static_cast<int>(cell.digits.size()));
        cell.digits.append(zeros, '0');
        cell.exponent -= zeros;
    };
    return with_computed_times(std::move(rows), time_of);
}

}  // namespace

std::unique_ptr<RowSource> open_solution(const SolutionFile& file, const Problem& problem) {
    if (!file.times.empty() && file.row_step)
        throw InputError("--times and --row-step: give one or the other");
    if (file.times == "-" && file.path == "-")
        throw InputError("--times: standard input is taken by the solution; name a file");
    const TableHints hints{.variables = problem.system.names,
                           .dataset = file.dataset,
                           .has_times = file.times.empty() && !file.row_step,
                           .start = start_in_file_units(problem, file.si),
                           .holds_variables = array_test(problem, file.path)};
    std::unique_ptr<RowSource> rows = open_rows(file.path, hints);
    if (file.row_step) return with_row_step(std::move(rows), *file.row_step, problem, file.si);
    return file.times.empty() ? std::move(rows) : with_times_from(std::move(rows), file.times);
}

}  // namespace ulpine::detail::validation
