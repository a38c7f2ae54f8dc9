#include "studies/validate/rows/compare.hpp"

#include "lib/expr/constant.hpp"
#include "studies/validate/rows/drift.hpp"
#include "studies/validate/rows/jumps.hpp"

namespace ulpine::detail::validation {
namespace {

// A reference in double serves a table whose errors are this many times its own, so that counting those
// against the table takes off only an eighth of a digit.
constexpr double least_lead = 3;

// Steps through a range of rows and the reference together.
class RowWalk {
public:
    RowWalk(const Subject& subject, int digits, long first, long last, const Cell& last_time,
            bool in_double = false)
        : subject_(subject),
          first_(first),
          last_(last),
          bits_(static_cast<int>(std::max(digits, ample_digits(subject)) * std::log2(10.0)) + 32),
          until_(end_time(subject, last_time)),
          options_{.digits = in_double ? 1 : digits,
                   .max_bits = subject.options.max_bits,
                   .threads = subject.options.threads,
                   .proof = subject.options.proof,
                   .double_first = in_double},
          stream_(subject.problem, until_, options_, subject.progress, subject.options.stored),
          jumps_(subject.problem, until_, options_, subject.progress),
          convert_(bits_),
          values_(subject.columns.values.size(), mpfr_zero(bits_)),
          errors_(values_) {
        for (const ColumnUse& use : subject.columns.values) {
            factors_.push_back(evaluate(use.factor, bits_));
            variables_.push_back(use.variable);
        }
    }

    void start_pass() {
        const int bits = stream_.time_bits();
        convert_time_ = CellConverter(bits + 32);
        time_factor_ = evaluate(subject_.columns.time.factor, bits + 32);
        time_ = previous_time_ = evaluate(subject_.problem.system.start, bits);
        end_ = evaluate(until_, bits);
        subject_.rows.rewind();
        index_ = -1;
    }

    bool next() {
        do {
            if (index_ == last_ || !subject_.rows.next(row_)) return false;
        } while (++index_ < first_);
        read_time();
        if (!stream_.sample_at(time_, sample_)) return false;
        for (std::size_t i = 0; i < values_.size(); ++i) {
            const ColumnUse& use = subject_.columns.values[i];
            convert_.read(row_.cells[use.column], values_[i]);
            if (!use.unit.empty()) mpfr_mul(raw(values_[i]), raw(values_[i]), raw(factors_[i]), MPFR_RNDN);
        }
        jumps_.choose_side(time_, variables_, values_, sample_.state);
        for (std::size_t i = 0; i < values_.size(); ++i)
            mpfr_sub(raw(errors_[i]), raw(values_[i]), raw(sample_.state[variables_[i]]), MPFR_RNDN);
        return true;
    }

    // The row's digits, with these doubts.
    double digits(const Comparison& comparison, const std::vector<Mpfr>& doubts) const {
        double fewest = HUGE_VAL;
        for (std::size_t i = 0; i < errors_.size(); ++i)
            fewest = std::min(fewest, comparison.digits_of(i, log10_of(abs(errors_[i]) + doubts[i])));
        return fewest;
    }

    std::vector<Mpfr> doubts() const {
        std::vector<Mpfr> all(variables_.size());
        for (std::size_t i = 0; i < all.size() && stream_.is_in_double(); ++i)
            all[i] = stream_.error_so_far(variables_[i]);
        return all;
    }

    ReferenceStream& stream() { return stream_; }
    int bits() const { return bits_; }
    long index() const { return index_; }
    const Cell& time_cell() const { return row_.cells[subject_.columns.time.column]; }
    const Mpfr& time() const { return time_; }
    const std::vector<Mpfr>& values() const { return values_; }
    const std::vector<Mpfr>& errors() const { return errors_; }
    const std::vector<Mpfr>& reference() const { return sample_.state; }

private:
    static Expr end_time(const Subject& subject, const Cell& last_time) {
        const Expr& start = subject.problem.system.start;
        const Expr time = exact_value(last_time) * subject.columns.time.factor;
        return constant_sign(time - start) == subject.scan.direction ? time : start;
    }

    // Printing can put the first time just before the start, and rounding here the last just after the end.
    void read_time() {
        convert_time_.read(time_cell(), wide_time_);
        mpfr_mul(raw(time_), raw(wide_time_), raw(time_factor_), MPFR_RNDN);
        const int direction = subject_.scan.direction;
        if (direction * mpfr_cmp(raw(time_), raw(previous_time_)) <= 0) time_ = previous_time_;
        if (index_ == last_ || direction * mpfr_cmp(raw(time_), raw(end_)) > 0) time_ = end_;
        previous_time_ = time_;
    }

    const Subject& subject_;
    long first_;
    long last_;
    int bits_;
    Expr until_;
    ReferenceOptions options_;
    ReferenceStream stream_;
    Jumps jumps_;
    std::vector<int> variables_;  // of the columns
    CellConverter convert_;
    CellConverter convert_time_{64};
    std::vector<Mpfr> factors_;
    std::vector<Mpfr> values_;
    std::vector<Mpfr> errors_;
    Mpfr time_factor_;
    Mpfr wide_time_;
    Mpfr time_;
    Mpfr previous_time_;
    Mpfr end_;
    InputRow row_;
    Sample sample_;
    long index_ = -1;
};

// Up to 2,048 rows are kept; fewer of a large system.
long stride_for(const Subject& subject) {
    const long gaps = std::clamp(200'000L / subject.problem.system.size(), 32L, 2047L);
    return std::max(1L, (subject.scan.rows - 1 + gaps - 1) / gaps);
}

// False if it gave up on a reference in double, because a good way in the table is still about as accurate.
bool compare_once(const Subject& subject, RowWalk& walk, Comparison& comparison) {
    const long stride = stride_for(subject);
    DriftMeter drift(subject.problem, subject.columns, walk.bits(), subject.scan.solver_bits <= 53);
    std::vector<Mpfr> largest(subject.columns.values.size());
    std::vector<Mpfr> worst(largest.size());  // of all rows so far
    comparison.kept.clear();
    for (walk.start_pass(); walk.next();) {
        for (std::size_t i = 0; i < largest.size(); ++i) {
            if (mpfr_cmpabs(raw(walk.errors()[i]), raw(largest[i])) > 0) largest[i] = walk.errors()[i];
        }
        if (walk.index() % stride != 0 && walk.index() + 1 < subject.scan.rows) {
            drift.add_row(walk.time(), walk.values());
            continue;
        }
        drift.keep_row(walk.time(), walk.values(), walk.reference());
        KeptRow& row = comparison.kept.emplace_back(KeptRow{
            walk.index(), walk.time_cell(), walk.time(), walk.values(), walk.reference(), {}, walk.doubts()});
        bool may_lead = !comparison.in_double || 32 * walk.index() < subject.scan.rows;
        for (std::size_t i = 0; i < largest.size(); ++i) {
            row.log_errors.push_back(log10_of(abs(largest[i]) + row.doubts[i]));
            worst[i] = std::max(worst[i], abs(largest[i]));
            may_lead = may_lead || least_lead * worst[i] > row.doubts[i];
            largest[i] = 0;
        }
        if (!may_lead) return false;
    }
    comparison.invariants = drift.drifts();
    return true;
}

void conclude(const Subject& subject, const ReferenceStream& stream, Comparison& comparison) {
    comparison.accuracy = stream.accuracy();
    comparison.used_stored = stream.used_stored();
    if (comparison.accuracy.rows < subject.scan.rows) return;
    comparison.most_digits =
        std::min<double>(ample_digits(subject), comparison.in_double ? HUGE_VAL : comparison.accuracy.digits);
    for (const ColumnUse& use : subject.columns.values) {
        const Mpfr& scale = comparison.accuracy.scales[use.variable];
        comparison.log_scales.push_back(scale == 0 ? 0 : log10_of(scale));
    }
}

// Whether the table's own errors decide its digits at the end, and until when it is trusted. One row's error
// may be small by chance, so the end is the last thirty-second of the rows.
bool is_resolved(const Subject& subject, const Comparison& comparison) {
    const double margin = std::log10(1 + least_lead), needed = subject.options.trusted_digits;
    const std::size_t width = subject.columns.values.size(), last = comparison.kept.size() - 1;
    std::vector<double> digits(last + 1, HUGE_VAL);
    for (std::size_t row = 0; row <= last; ++row) {
        for (std::size_t i = 0; i < width; ++i)
            digits[row] = std::min(digits[row], comparison.digits_of(i, comparison.kept[row].log_errors[i]));
    }
    const double at_end = std::ranges::min(std::span(digits).last(1 + last / 32));
    const auto failing = std::ranges::find_if(digits, [&](double count) { return count < needed; });
    return at_end + margin <= comparison.reference_digits_at(last) &&
           (failing == digits.end() ||
            needed + margin <= comparison.reference_digits_at(failing - digits.begin()));
}

}  // namespace

double Comparison::reference_digits_at(std::size_t row) const {
    double fewest = most_digits;
    for (std::size_t i = 0; i < log_scales.size(); ++i)
        fewest = std::min(fewest, digits_of(i, log10_of(kept[row].doubts[i])));
    return fewest;
}

int ample_digits(const Subject& subject) {
    const int held = subject.scan.solver_bits <= 53 ? 17 : subject.scan.print_digits;
    return std::min(std::max(held, static_cast<int>(std::ceil(subject.options.trusted_digits))) + 3,
                    ReferenceOptions::digit_limit);
}

Comparison compare_rows(const Subject& subject, int digits) {
    RowWalk walk(subject, digits, 0, subject.scan.rows - 1, subject.scan.probes.back().time);
    Comparison comparison;
    comparison.digits_asked = digits;
    do {
        compare_once(subject, walk, comparison);
        ++comparison.passes;
    } while (walk.stream().must_repeat());
    conclude(subject, walk.stream(), comparison);
    return comparison;
}

DoubleTrial compare_in_double(const Subject& subject, int later_digits) {
    RowWalk walk(subject, later_digits, 0, subject.scan.rows - 1, subject.scan.probes.back().time, true);
    Comparison comparison;
    comparison.digits_asked = later_digits;
    comparison.passes = 1;
    comparison.in_double = true;
    if (!walk.stream().is_in_double()) return {};
    if (!compare_once(subject, walk, comparison) || walk.stream().must_repeat()) return {true};
    comparison.steps = walk.stream().steps();
    conclude(subject, walk.stream(), comparison);
    if (comparison.accuracy.rows < subject.scan.rows || !is_resolved(subject, comparison)) return {true};
    return {true, std::move(comparison)};
}

std::string last_trusted_time(const Subject& subject, const Comparison& comparison, std::size_t failing) {
    const KeptRow& before = comparison.kept[failing - 1];
    const KeptRow& last = comparison.kept[failing];
    // A run from that row might meet the same reset again.
    if (last.index == before.index + 1 || subject.problem.system.has_resets())
        return value_text(before.time_cell);
    // The scales were not known when these rows went by, so they are compared again, from the reference
    // before them.
    Problem resumed = subject.problem;
    resumed.system.start = exactly(before.time);
    std::ranges::transform(before.reference, resumed.system.initial.begin(), exactly);
    ValidateOptions options = subject.options;
    options.stored = nullptr;
    const ProofStatus& proof = comparison.accuracy.proof;
    if (!proof.proved && !proof.failed_at_a_place) options.proof = ProofMode::off;
    const Subject part{resumed, subject.rows, subject.columns, subject.scan, options, subject.progress};
    const double needed = subject.options.trusted_digits;
    RowWalk walk(part, comparison.digits_asked, before.index + 1, last.index, last.time_cell);
    Cell trusted;
    do {
        trusted = before.time_cell;
        bool failed = false;
        for (walk.start_pass(); walk.next();) {
            failed = failed || walk.digits(comparison, last.doubts) < needed;
            if (!failed) trusted = walk.time_cell();
        }
        // A row on the very threshold can pass this second look; then say less.
        if (!failed) trusted = before.time_cell;
    } while (walk.stream().must_repeat());
    if (proof.proved && !walk.stream().accuracy().proof.proved) trusted = before.time_cell;
    return value_text(trusted);
}

void revisit_rows(const Subject& subject, const Comparison& comparison, const RowVisitor& visit) {
    // ProofMode::automatic goes by the clock, and might choose otherwise this time.
    ValidateOptions options = subject.options;
    const Subject again{subject.problem, subject.rows, subject.columns,
                        subject.scan,    options,      subject.progress};
    int passes = comparison.passes;
    const ProofStatus& proof = comparison.accuracy.proof;
    if (options.proof == ProofMode::automatic && !proof.failed_at_a_place && !comparison.in_double) {
        options.proof = proof.proved ? ProofMode::required : ProofMode::off;
        if (!proof.proved || (options.stored != nullptr && !options.stored->proved))
            passes = compare_rows(again, comparison.digits_asked).passes;
    }
    RowWalk walk(again, comparison.digits_asked, 0, subject.scan.rows - 1, subject.scan.probes.back().time,
                 comparison.in_double);
    // The stream repeats itself exactly, so the pass that it will accept is known.
    for (int pass = 1; pass <= passes; ++pass) {
        for (walk.start_pass(); walk.next();) {
            if (pass == passes)
                visit(walk.index(), walk.time_cell(), walk.time(), walk.values(), walk.reference());
        }
        if (walk.stream().must_repeat() != (pass < passes))
            throw std::logic_error("the reference took another course the second time");
    }
}

}  // namespace ulpine::detail::validation
