// The explanations are tried from the surest down: the way that the table was written, rounded inputs, a run
// that gives the table again, a fault that explains rows it was not fitted to, and last the look of the local
// errors, which can only make a limit likely.

#include "studies/validate/detail/limit.hpp"

#include <map>
#include <numbers>

#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "studies/validate/detail/words.hpp"
#include "studies/validate/evidence/replay.hpp"
#include "studies/validate/rows/measure.hpp"

namespace ulpine::detail::validation {
namespace {

// A program may order its operations otherwise than we do, and so gather this many times our round-off.
constexpr Real roundoff_margin = 30;

const std::string smaller_step = "A smaller step or tolerance gives more digits.";
const std::string more_precision = "A smaller step would not help; more precision would.";
const std::string experiment =
    "To decide, run again with half the step or a tenth of the tolerance, and give both files "
    "with --steps or --tolerances.";

Finding other_problem(const Validation& result) {
    return {Limit::input, result.diagnosis[0].certainty,
            "The file does not hold the stated problem's solution, so its solver is not what counts."};
}

void settle(const Finding& finding, Validation& result) {
    result.limit = finding.limit;
    result.certainty = finding.certainty;
    result.limit_detail = finding.detail;
}

class LimitSearch {
public:
    LimitSearch(const TableErrors& table, const LikelyCauses& causes, Validation& result)
        : table_(table),
          subject_(table.subject),
          causes_(causes),
          result_(result),
          bits_(table.subject.scan.solver_bits),
          error_(largest(table.errors())) {
        if (const auto& made_by = subject_.options.made_by)
            report(told_.emplace(replay(table, *made_by)), true);
    }

    Finding find() {
        if (!result_.diagnosis.empty() && !overturns_diagnosis()) return other_problem(result_);
        const Finding source = find_source();
        return result_.diagnosis.empty() ? with_growth(source) : source;
    }

    LimitSigns signs() {
        LimitSigns signs{{}, table_.width(), table_.errors()};
        for (std::size_t row = 0; row < table_.telling_rows(); ++row)
            signs.times.push_back(static_cast<Real>(table_.comparison.kept[row].time));
        if (amplification_) signs.one_rounding = one_rounding(subject_.scan.may_be_single ? 24 : bits_);
        signs.is_white = memory_ && memory_->is_white();
        signs.fault = fault_;
        if (spikes_.is_jump) signs.jump = jump_diagnosis(table_, spikes_);
        if (table_.telling_rows() == table_.comparison.kept.size())
            signs.printing = table_.rounding_in(table_.errors());
        if (amplification_) signs.growth = one_rounding(0);
        return signs;
    }

private:
    // Each measurement is made when it is first needed.
    const Amplification& amplification() {
        return amplification_ ? *amplification_ : amplification_.emplace(measure_amplification(table_));
    }
    LocalErrors& local() { return local_ ? *local_ : local_.emplace(table_, amplification().calm_rows); }
    const MethodSearch& methods() {
        if (methods_) return *methods_;
        return methods_.emplace(bits_ >= 53 && error_ < 10 * one_rounding(bits_) ? MethodSearch()
                                                                                 : search_methods(local()));
    }
    const Memory& memory() { return memory_ ? *memory_ : memory_.emplace(local().memory()); }
    const std::optional<FittedFault>& fault() {
        if (std::exchange(has_sought_fault_, true) || methods().reproducing) return fault_;
        // Where errors grow fast, one early rounding can pass for any small fault.
        if (error_ < roundoff_margin * one_rounding(bits_)) return fault_;
        RunSettings settings = local().exact().settings;
        if (told_ && told_->is_binding) {
            const Precision precision = local().exact().settings.precision;
            settings = told_->settings;
            if (largest(told_->rest) > error_ / 100) settings.precision = precision;
        }
        return fault_ = search_faults(local(), settings, methods());
    }

    Real one_rounding(int bits) { return std::ldexp(std::pow(10.0L, amplification().telling_digits), -bits); }

    // A cause with a small effect may only stand in for truncation, or for a wrong number.
    bool overturns_diagnosis() {
        const auto is_gross = [](const Diagnosis& one) {
            return one.cause == Cause::unit_scale || one.cause == Cause::column_order ||
                   one.cause == Cause::charge_sign;
        };
        if (std::ranges::any_of(result_.diagnosis, is_gross)) return false;
        const std::optional<ReplayedRun>& found = found_replay();
        if (!(found && largest(found->rest) < error_ / 100) &&
            !(fault() && fault()->is_distinct() && fits_better(subject_, fault()->problem, causes_)))
            return false;
        result_.diagnosis.clear();
        return true;
    }

    Finding find_source() {
        const std::optional<Finding> print = explain_by_print(table_);
        if (print && (print->certainty == Certainty::shown || !told_)) return *print;
        if (!told_ || largest(told_->rest) > largest(told_->truncation)) {
            if (const auto input = by_input(table_.errors())) return *input;
        }
        if (told_ && largest(told_->rest) < largest(told_->truncation) && agrees(*told_))
            return by_truncation(*told_);
        if (const auto clock = by_clock(table_.errors())) return *clock;
        if (const auto& found = found_replay();
            found && largest(found->rest) < largest(found->truncation) / 2) {
            if (!told_) report(*found, false);
            Finding finding = by_truncation(*found);
            finding.detail = mismatch_text() + finding.detail;
            return finding;
        }
        if (const auto wrong = by_fault()) return *wrong;
        if (told_ && told_->is_binding) return by_rest(*told_);
        if (const auto& found = found_replay(); found && agrees(*found)) {
            if (!told_) report(*found, false);
            return by_rest(*found);
        }
        return by_local_errors();
    }

    const std::optional<ReplayedRun>& found_replay() {
        if (!std::exchange(has_sought_replay_, true) && methods().reproducing)
            found_ = replay(local(), *methods().reproducing);
        return found_;
    }

    void report(const ReplayedRun& replayed, bool was_told) {
        Replay& shown = result_.replay.emplace(Replay{info_of(replayed.settings.method).name,
                                                      step_text(table_, replayed.settings), was_told,
                                                      -HUGE_VAL, -HUGE_VAL});
        const std::vector<KeptRow>& kept = table_.comparison.kept;
        RowMeasure of_replay(subject_, table_.comparison), of_table(subject_, table_.comparison);
        for (std::size_t row = 0; row < replayed.run.states.size(); ++row) {
            const State& state = replayed.run.states[row];
            shown.truncation = std::max(shown.truncation,
                                        of_replay.error_between(kept[row].time, state, kept[row].reference));
            shown.difference = std::max(shown.difference,
                                        of_table.error_between(kept[row].time, table_.state_of(row), state));
        }
        if (replayed.run.states.size() < kept.size()) shown.truncation = shown.difference = HUGE_VAL;
    }

    // The rest of the table's error, over what round-off, its clock and its printing can account for.
    Real excess(const ReplayedRun& replayed) {
        const Real written = largest(table_.rounding()), rest = largest(replayed.rest);
        if (by_clock(replayed.rest)) return 0;
        if (rest <= written) return 0;
        Real& roundoff = roundoffs_[&replayed];
        if (roundoff == 0) {
            const Precision precision =
                subject_.options.precision.value_or(precision_with(subject_.scan.may_be_single ? 24 : bits_));
            roundoff = expected_roundoff(table_, replayed, precision, amplification());
        }
        const Real unclocked =
            table_.row_interval() ? largest(minus(replayed.rest, table_.clock_errors())) : rest;
        return std::min(rest, unclocked) / (roundoff + written / 10);
    }
    bool agrees(const ReplayedRun& replayed) {
        return replayed.is_binding ? excess(replayed) <= roundoff_margin
                                   : largest(replayed.rest) < error_ / 2;
    }

    std::string mismatch_text() {
        if (!told_ || !told_->is_binding || agrees(*told_)) return "";
        return "The program does not do what was said: the file is " + error_text(largest(told_->rest)) +
               " from " + method_text(table_, told_->settings) + ", far more than round-off. ";
    }

    std::string span_text() const {
        const std::vector<KeptRow>& kept = table_.comparison.kept;
        if (table_.telling_rows() == kept.size()) return "";
        return " by " +
               time_text(value_text(kept[table_.telling_rows() - 1].time_cell), subject_.columns.time.unit);
    }

    Finding by_truncation(const ReplayedRun& replayed) const {
        return {Limit::truncation, Certainty::shown,
                "A run of " + method_text(table_, replayed.settings) + " has an error of " +
                    error_text(largest(replayed.truncation)) + span_text() + ", and gives the file to " +
                    error_text(largest(replayed.rest)) + ". " + smaller_step};
    }

    // What is left when the replay is taken off.
    Finding by_rest(const ReplayedRun& replayed) {
        const Real truncation = largest(replayed.truncation), rest = largest(replayed.rest);
        if (rest < truncation) {
            Finding finding = by_truncation(replayed);
            finding.detail = mismatch_text() + finding.detail;
            return finding;
        }
        if (!agrees(replayed)) {
            return {
                Limit::equations, Certainty::likely,
                mismatch_text() + "It solves other equations, or has a fault in its method. " + experiment};
        }
        // Printing cannot be what takes the last digit from later rows.
        if (table_.is_rounding(replayed.rest) && table_.telling_rows() < table_.comparison.kept.size())
            return {
                Limit::undecided, Certainty::likely,
                "The values have too few digits to show where the error comes from. To decide, write more."};
        if (table_.is_rounding(replayed.rest))
            return {Limit::print, Certainty::shown,
                    "The file is the replayed run, rounded as it was written. Write more digits."};
        for (const auto& explained : {by_clock(replayed.rest), by_input(replayed.rest)}) {
            if (explained) return *explained;
        }
        return {Limit::roundoff, shown_if(excess(replayed) < roundoff_margin / 3),
                "A run of " + method_text(table_, replayed.settings) + " has a truncation error of only " +
                    error_text(truncation) + ", and the rest, " + error_text(rest) +
                    ", is as large as its round-off. " + more_precision};
    }

    std::optional<Finding> by_clock(const Errors& errors) const {
        if (!table_.is_clock(errors)) return std::nullopt;
        // Round-off builds up; an error that the second row has in full is something else.
        const auto lead = [&](std::size_t row) {
            return abs(table_.even_time(row) - table_.comparison.kept[row].time);
        };
        Mpfr most;
        for (std::size_t row = 0; row < table_.telling_rows(); ++row) most = std::max(most, lead(row));
        if (2 * lead(1) > most) return std::nullopt;
        return Finding{Limit::roundoff, Certainty::shown,
                       "The values belong to evenly spaced times, and the file's times have drifted from "
                       "those. Work out "
                       "each time as n times the step, and do not add up the steps."};
    }

    std::optional<Finding> by_input(const Errors& errors) {
        const int bits = std::min(bits_, 53);
        if (bits < 24 || largest(errors) > roundoff_margin * one_rounding(bits)) return std::nullopt;
        if (input_errors_.empty()) {
            RunSettings settings = table_.exact_settings(table_.precision_below(std::ldexp(1.0L, -bits)));
            settings.input_bits = bits;
            input_errors_ = table_.errors_of(table_.problem, settings);
        }
        const Real effect = largest(input_errors_), rest = largest(minus(errors, input_errors_));
        const std::string text = "Rounding the problem's numbers to " + type_text(bits) +
                                 " gives even an exact solver an error of " + error_text(effect);
        if (rest < largest(errors) / 2)
            return Finding{
                Limit::input, Certainty::shown,
                text + ", and the file follows that solution to " + error_text(rest) + ". " + more_precision};
        return std::nullopt;
    }

    std::optional<Finding> by_fault() {
        spikes_ = local().spikes();
        if (spikes_.is_jump && spikes_.ratio >= 1000) {
            result_.diagnosis.push_back(jump_diagnosis(table_, spikes_));
            return other_problem(result_);
        }
        const std::optional<FittedFault>& found = fault();
        // A method that was told has no rivals, unless the program is not as told.
        const bool is_told =
            found && found->gain_alone >= 10 && told_ && told_->is_binding && !agrees(*told_);
        if (!found || !(is_told || found->is_distinct())) return std::nullopt;
        blame(*found, shown_if(found->is_sure() || is_told), result_);
        return Finding{result_.limit, result_.certainty, result_.limit_detail};
    }

    Finding by_local_errors() {
        const int bits = subject_.scan.may_be_single ? 24 : bits_;
        const Real unit = std::ldexp(1.0L, -bits);
        const Errors& observed = local().observed();
        const Real whole = fit_patterns(observed, {}, local().is_fitted()).held_out;
        const Real by_patterns = whole > 0 ? whole / methods().best_fit(local(), observed).held_out : 1;
        const Memory& seen = memory();
        const Real written = largest(table_.rounding());
        const bool is_visible =
            seen.intervals > 0 && (written < std::ldexp(2.0L, -bits_) || seen.size > 5 * written);
        const Real each = seen.size / unit, roundings = error_ / one_rounding(bits);
        const Real walk = std::max(each, 1.0L) * std::sqrt(static_cast<Real>(table_.telling_rows()));
        const Real defect = length(observed) / local().motion();
        const auto likely = [&](Limit limit, const std::string& evidence) {
            const std::string advice =
                limit == Limit::truncation ? " A smaller step or tolerance should give more digits. "
                : limit == Limit::roundoff ? " If so, only more precision gives more digits. "
                                           : " ";
            return Finding{limit, Certainty::likely, evidence + advice + experiment};
        };
        if (const auto stuck = table_.stagnant_variable(4 * unit))
            return likely(
                Limit::roundoff,
                *stuck + " stands still where it should move, as when its increments are lost in rounding.");
        if (observed.empty() || table_.telling_rows() < 3 || largest(observed) > 0.1)
            return likely(Limit::undecided,
                          "The rows are too few, or too far apart, to show where the error comes from.");
        if (is_visible && seen.is_white() && each < 300 && (bits == bits_ || roundings > 3) &&
            (by_patterns < 3 || roundings < (by_patterns < 10 ? 2 : 1) * walk))
            return likely(Limit::roundoff, "The errors made from row to row are independent, and about " +
                                               number_text(static_cast<double>(std::max(each, 1.0L)), 2) +
                                               " roundings in " + type_text(bits) + ".");
        if (bits == bits_ && roundings < (by_patterns < 3 ? 10 : 2))
            return likely(Limit::roundoff,
                          "The error is what a few roundings in " + type_text(bits) + " grow to.");
        if (fault_ && fault_->gain_alone >= 30) {
            return likely(Limit::undecided, "The errors are just those of a change in " + fault_->fault.name +
                                                ", but truncation can look the same in this problem.");
        }
        const bool is_beyond_roundoff = is_visible ? each > 300 : roundings > 3000;
        if (is_beyond_roundoff ? by_patterns >= 2 : by_patterns >= 10 && (!is_visible || roundings > walk))
            return likely(Limit::truncation,
                          "The errors made from row to row have the pattern of a method's truncation.");
        if (is_visible && seen.correlation > 0.7 && defect > 1e-5)
            return likely(Limit::undecided,
                          "The errors made from row to row are smooth, as those of an unknown method or of "
                          "other equations would be.");
        if (is_beyond_roundoff)
            return likely(
                Limit::truncation,
                "The errors are far larger than round-off, and no wrong number or term explains them.");
        if (is_visible && bits >= 53 && seen.correlation < 0 && !seen.is_white() && each > 10)
            return likely(Limit::truncation,
                          "The error of a row is not carried on to the next, as with a solver that "
                          "interpolates between its steps.");
        return likely(Limit::undecided, "Both truncation and round-off" +
                                            (bits == bits_ ? "" : " in " + type_text(bits)) +
                                            " could make errors of this size and kind.");
    }

    // Where the problem multiplies errors so much that this precision cannot do, their source matters little.
    Finding with_growth(const Finding& source) {
        if (source.limit == Limit::equations || source.limit == Limit::print) return source;
        const Amplification& growth = amplification();
        const double held = bits_ * std::log10(2.0);
        const bool is_hopeless = held - growth.digits < 3;
        if (growth.rate == 0 || growth.digits < held / 2 ||
            (!is_hopeless && source.limit != Limit::roundoff && source.limit != Limit::input))
            return source;
        const bool is_chaos = is_chaotic(table_, growth);
        if (!is_chaos && source.limit == Limit::input) return source;
        const double time_per_digit =
            std::numbers::ln10 / growth.rate / approximate(subject_.columns.time.factor);
        const std::string& unit = subject_.columns.time.unit;
        return {
            is_chaos ? Limit::chaos : Limit::instability, is_hopeless ? Certainty::shown : source.certainty,
            "The problem itself multiplies any error by ten in each " + number_text(time_per_digit, 2) +
                (unit.empty() ? " units of time" : " " + unit) + ", so one rounding in " + type_text(bits_) +
                " leaves " + (held - growth.digits < 1 ? "no" : "only " + digits_text(held - growth.digits)) +
                " digits at the end. " +
                (source.limit == Limit::truncation
                     ? "A smaller step or tolerance would put off the loss; more precision would, further."
                     : "More precision puts off the loss.")};
    }

    const TableErrors& table_;
    const Subject& subject_;
    const LikelyCauses& causes_;
    Validation& result_;
    int bits_;
    Real error_;
    std::optional<ReplayedRun> told_, found_;
    std::map<const ReplayedRun*, Real> roundoffs_;
    std::optional<Amplification> amplification_;
    std::optional<LocalErrors> local_;
    std::optional<MethodSearch> methods_;
    std::optional<Memory> memory_;
    std::optional<FittedFault> fault_;
    Spikes spikes_;
    Errors input_errors_;
    bool has_sought_fault_ = false, has_sought_replay_ = false;
};

}  // namespace

void blame(const FittedFault& found, Certainty certainty, Validation& result) {
    if (found.fault.kind != Fault::Kind::constant || found.value == 0)
        return settle({Limit::equations, certainty, term_text(found)}, result);
    blame(parameter_diagnosis(found, certainty), result);
}

void blame(const Diagnosis& cause, Validation& result) {
    std::erase_if(result.diagnosis,
                  [](const Diagnosis& one) { return one.cause != Cause::single_precision; });
    result.diagnosis.insert(result.diagnosis.begin(), cause);
    settle(other_problem(result), result);
}

LimitSigns find_limit(const TableErrors& table, const LikelyCauses& causes, Validation& result) {
    result.diagnosis = causes.diagnosis;
    LimitSearch search(table, causes, result);
    const Finding finding = search.find();
    settle(finding, result);
    const TableScan& scan = table.subject.scan;
    if (scan.solver_bits == 24 && !table.subject.options.precision && result.limit != Limit::print &&
        std::ranges::count(result.diagnosis, Cause::single_precision, &Diagnosis::cause) == 0) {
        result.diagnosis.push_back(
            {Cause::single_precision,
             std::string(scan.formats[0].bits == 24 ? "The"
                                                    : "However many digits they are written with, the") +
                 " values are all single-precision numbers, which hold 7 digits.",
             Certainty::shown});
    }
    return search.signs();
}

}  // namespace ulpine::detail::validation
