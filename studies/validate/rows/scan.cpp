#include "studies/validate/rows/scan.hpp"

#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"
#include "precision/scalar.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr int scan_bits = 320;
constexpr long width_test_values = 2000;

// Why the row cannot be judged, or nothing.
std::string fault_of(const InputRow& row, const ColumnMap& columns) {
    if (!row.fault.empty()) return row.place() + " " + row.fault;
    const auto complain = [&](const ColumnUse& use) {
        return row.place() + ": " + use.heading + " " + row.cells[use.column].complaint();
    };
    const Cell& time = row.cells[columns.time.column];
    if (!time.is_number()) return complain(columns.time);
    if (time.kind == Cell::Kind::decimal && std::abs(time.exponent) > max_exact_exponent)
        return row.place() + ": the time is out of range";
    for (const ColumnUse& use : columns.values) {
        if (!row.cells[use.column].is_number()) return complain(use);
    }
    return "";
}

ProbeRow probe_of(const InputRow& row, const ColumnMap& columns, long index) {
    ProbeRow probe{index, row.cells[columns.time.column], {}};
    probe.values.reserve(columns.values.size());
    for (const ColumnUse& use : columns.values) probe.values.push_back(row.cells[use.column]);
    return probe;
}

class TableScanner {
public:
    TableScanner(const ColumnMap& columns, const ScanRange& range, std::string name)
        : columns_(columns),
          name_(std::move(name)),
          start_(in_file_units(range.start)),
          solver_bits_(range.solver_bits) {
        scan_.formats.resize(columns.values.size());
        if (!range.until) return;
        // A time that was summed step by step may pass the end by its round-off.
        until_ = in_file_units(*range.until);
        until_side_ = *until_ < start_ ? -1 : 1;
        *until_ += ldexp(*until_ - start_, -36);
    }

    // False if this row and the later ones are left out.
    bool add(const InputRow& row) {
        scan_.unread = fault_of(row, columns_);
        if (!scan_.unread.empty()) return false;
        const Cell& cell = row.cells[columns_.time.column];
        convert_.read(cell, time_);
        if (until_ && until_side_ * mpfr_cmp(raw(time_), raw(*until_)) > 0) return false;
        if (scan_.rows > 0 && goes_back()) {
            scan_.unread = row.place() + ": the time turns back, to " + value_text(cell);
            turned_back_ = true;
            return false;
        }
        std::swap(previous_, time_);
        scan_.time_format.add(cell);
        const bool is_probe = scan_.rows == next_probe_;
        const bool test_width = is_probe || scan_.rows * std::ssize(columns_.values) < width_test_values;
        for (std::size_t i = 0; i < columns_.values.size(); ++i) {
            const Cell& value = row.cells[columns_.values[i].column];
            scan_.formats[i].add(value);
            // The first row may have been written before it was rounded.
            if (!test_width || scan_.rows == 0) continue;
            for (WidthEvidence& evidence : widths_) evidence.add(value);
        }
        if (is_probe) {
            scan_.probes.push_back(probe_of(row, columns_, scan_.rows));
            next_probe_ += std::max(1L, next_probe_ / 4);
        }
        ++scan_.rows;
        return true;
    }

    long rows() const { return scan_.rows; }

    TableScan finish(const InputRow& last) {
        if (scan_.rows == 0) {
            throw InputError(name_ + ": " +
                             (!scan_.unread.empty() ? scan_.unread
                              : until_              ? "no row lies before the end time"
                                                    : "there are no rows"));
        }
        if (scan_.probes.back().index + 1 < scan_.rows)
            scan_.probes.push_back(probe_of(last, columns_, scan_.rows - 1));
        settle_formats();
        settle_direction();
        if (solver_bits_) std::tie(scan_.solver_bits, scan_.may_be_single) = std::pair(*solver_bits_, false);
        return std::move(scan_);
    }

private:
    Mpfr in_file_units(const Expr& time) const { return evaluate(time / columns_.time.factor, scan_bits); }

    bool goes_back() {
        const int order = mpfr_cmp(raw(time_), raw(previous_));
        if (order == 0 || order * scan_.direction > 0) return false;
        // One number in two spellings can differ in the last bit here.
        if (abs(time_ - previous_) < ldexp(abs(time_), 8 - scan_bits)) return false;
        if (scan_.direction != 0) return true;
        scan_.direction = order > 0 ? 1 : -1;
        return false;
    }

    void settle_formats() {
        int digits = 0;
        int bits = 0;
        for (const PrintFormat& format : scan_.formats) {
            digits = std::max(digits, format.digits);
            bits = std::max(bits, format.bits);
        }
        // Values that never change tell nothing of the format.
        const auto is_as_first = [&](const ProbeRow& row) {
            return std::ranges::equal(row.values, scan_.probes[0].values, {}, &Cell::approximate,
                                      &Cell::approximate);
        };
        if (digits < 3 && bits == 0 && std::ranges::all_of(scan_.probes, is_as_first)) digits = 17;
        // A column such as 0, 0, 0 or 0.5, 1, 1.5 is short because it is exact.
        for (PrintFormat& format : scan_.formats) {
            if (format.bits == 0 && format.digits < 3 && format.finest > -3 && digits > 4)
                format = {.digits = digits};
        }
        scan_.print_digits =
            std::max(digits, bits > 0 ? static_cast<int>(mpfr_get_str_ndigits(10, bits)) : 1);
        if (widths_[0].convincing()) {
            scan_.solver_bits = 11;
        } else if (widths_[1].convincing()) {
            scan_.solver_bits = 24;
        } else if (widths_[2].convincing() || (bits == 0 && digits <= 17)) {
            scan_.solver_bits = 53;
            scan_.may_be_single = !widths_[1].refuted() && digits < 10;
        } else if (bits > 0) {
            scan_.solver_bits = std::max(bits, 11);
        } else if (digits <= 21 || (digits >= 34 && digits <= 36)) {
            scan_.solver_bits = digits <= 21 ? 64 : 113;
        } else {
            scan_.solver_bits = static_cast<int>((digits - 1) * std::log2(10.0));
        }
    }

    void settle_direction() {
        const Cell& cell = scan_.probes[0].time;
        const Mpfr lead = convert_(cell) - start_;
        PrintFormat format = scan_.time_format;
        if (format.digits < 3 && format.finest > -3) format = {.digits = std::max(scan_.print_digits, 3)};
        const double log_start = log10_of(start_);
        scan_.first_is_start = log10_of(lead) <= std::max(format.log_rounding(log_start), log_start - 15);
        if (scan_.direction == 0) scan_.direction = sign_of(lead);
        if (scan_.first_is_start) return;
        const std::string hint =
            "; if " + columns_.time.heading + " is not the time, say which is with --columns";
        if (sign_of(lead) != scan_.direction) {
            throw InputError(name_ + ": the times " + (scan_.direction > 0 ? "rise" : "fall") + " from " +
                             value_text(cell) + ", but must lead away from the problem's start, t = " +
                             to_decimal(rounded(start_, 53)) +
                             "; sort the rows, or give --start-from-file to start at the first one" +
                             (columns_.by_position ? hint : ""));
        }
        if (turned_back_ && columns_.by_position) throw InputError(name_ + ": " + scan_.unread + hint);
    }

    const ColumnMap& columns_;
    std::string name_;
    Mpfr start_;
    std::optional<int> solver_bits_;
    std::optional<Mpfr> until_;
    int until_side_ = 1;
    CellConverter convert_{scan_bits};
    Mpfr time_;
    Mpfr previous_;
    long next_probe_ = 0;
    bool turned_back_ = false;
    std::array<WidthEvidence, 3> widths_{WidthEvidence(11), WidthEvidence(24), WidthEvidence(53)};
    TableScan scan_;
};

}  // namespace

TableScan scan_rows(RowSource& rows, const ColumnMap& columns, const ScanRange& range,
                    const Progress& progress) {
    TableScanner scanner(columns, range, rows.layout().name);
    InputRow row;
    InputRow last;
    rows.rewind();
    while (scanner.rows() < range.max_rows && rows.next(row) && scanner.add(row)) {
        std::swap(row, last);
        if (progress.monitor && scanner.rows() % 4096 == 0) progress.monitor(0);
    }
    return scanner.finish(last);
}

}  // namespace ulpine::detail::validation
