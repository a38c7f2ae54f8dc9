#include "studies/validate/convergence.hpp"

#include <numeric>

#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"
#include "studies/validate/detail/limit.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine {
namespace detail::validation {
namespace {

// A coarser table and a finer one, over the rows in which both have a digit.
struct Pair {
    Real coarse = 0, fine = 0;  // their largest errors
    Real apart = 0;             // at the times that they share; zero if they share none
    Real alike = 0;             // the cosine of their errors there
    Real ratio;                 // of their sizes

    Pair(const LimitSigns& first, const LimitSigns& second, Real size_ratio) : ratio(size_ratio) {
        const auto elapsed = [&](Real time) { return std::abs(time - first.times[0]); };
        const Real span = std::min(elapsed(first.times.back()), elapsed(second.times.back()));
        const auto errors_at = [](const LimitSigns& table, std::size_t row) {
            const std::span<const Real> own = std::span(table.errors).subspan(row * table.width, table.width);
            return Errors(own.begin(), own.end());
        };
        const auto largest_in_span = [&](const LimitSigns& table) {
            Real most = 0;
            for (std::size_t row = 0; row < table.times.size() && elapsed(table.times[row]) <= span * 1.001L;
                 ++row)
                most = std::max(most, largest(errors_at(table, row)));
            return most;
        };
        coarse = largest_in_span(first);
        fine = largest_in_span(second);
        Errors a, b;
        for (std::size_t i = 0, j = 0;
             i < first.times.size() && j < second.times.size() && first.width == second.width;) {
            const Real gap = elapsed(first.times[i]) - elapsed(second.times[j]);
            if (std::abs(gap) <= span * 1e-6L) {
                std::ranges::copy(errors_at(first, i), std::back_inserter(a));
                std::ranges::copy(errors_at(second, j), std::back_inserter(b));
            }
            ++(gap < 0 ? i : j);
        }
        apart = a.size() > 3 * first.width ? largest(minus(a, b)) : std::abs(coarse - fine);
        alike = cosine(a, b);
    }

    double order() const { return static_cast<double>(std::log(coarse / fine) / std::log(ratio)); }
};

class Trends {
public:
    Trends(std::vector<Judgement>& tables, const std::vector<Real>& sizes, Refinement refinement)
        : tables_(tables), sizes_(sizes), by_step_(refinement == Refinement::step) {
        for (std::size_t i = 1; i < tables.size(); ++i)
            pairs_.emplace_back(tables[i - 1].signs, tables[i].signs, sizes[i - 1] / sizes[i]);
    }

    void judge(Convergence& study, double digits) {
        std::optional<std::size_t> best;  // the finest table that truncation limits
        for (std::size_t i = 1; i < tables_.size(); ++i) {
            if (falls(i - 1) && !best) study.order = pairs_[i - 1].order();
            if (!keeps_falling(i)) continue;
            study.order = pairs_[i - 1].order();
            const Finding falling{Limit::truncation, shown_if(tables_.size() > 2 || is_in_step(i - 1)),
                                  "The error falls as the " + size_word() + " to the power " +
                                      fixed_text(*study.order, 1) + ", so a smaller one gives more digits."};
            settle(i - 1, falling);
            settle(i, falling);
            best = i;
        }
        const std::size_t last = tables_.size() - 1;
        if (best != last) judge_stall(study);
        const Validation& finest = tables_[last].result;
        if (study.verdict == Trend::converging && !study.order) study.order = pairs_.back().order();
        if (study.verdict == Trend::elsewhere && last > 1 && pairs_[last - 1].apart > 0 &&
            pairs_[last - 2].apart > 2 * pairs_[last - 1].apart)
            study.order = static_cast<double>(std::log(pairs_[last - 2].apart / pairs_[last - 1].apart) /
                                              std::log(pairs_[last - 2].ratio));
        if (study.order && !std::isfinite(*study.order)) study.order.reset();
        const bool is_in_reach = study.verdict == Trend::converging
                                     ? finest.limit == Limit::truncation &&
                                           std::pow(10.0L, -digits) > 10 * tables_[last].signs.one_rounding
                                     : finest.digits.min >= digits;
        const std::size_t from = best.value_or(0);
        if (is_in_reach && study.order && *study.order > 0.1)
            study.size_needed = static_cast<double>(sizes_[from]) *
                                std::pow(10, (tables_[from].result.digits.min - digits) / *study.order);
    }

private:
    std::string size_word() const { return by_step_ ? "step" : "tolerance"; }
    static bool is_shown(const Validation& result) { return result.certainty == Certainty::shown; }

    // The least order of a method is 1, and an adaptive one's error goes about as its tolerance.
    double least_order() const { return by_step_ ? 1 : 0.5; }
    bool falls(std::size_t pair) const { return pairs_[pair].order() >= 0.7 * least_order(); }
    // Truncation keeps its shape as it shrinks, by a whole power of the step.
    bool is_in_step(std::size_t pair) const {
        const double order = pairs_[pair].order();
        return by_step_ && falls(pair) && pairs_[pair].alike > 0.95 &&
               std::abs(order - std::round(order)) < 0.15;
    }
    // How many times a table's error is the truncation that the coarser ones leave room for.
    Real excess(std::size_t table) const {
        const Pair& pair = pairs_[table - 1];
        if (table == 1) return std::pow(pair.ratio, least_order() - pair.order());
        const Pair& before = pairs_[table - 2];
        const double order = std::clamp(by_step_ ? std::floor(before.order() + 0.3) : before.order(),
                                        least_order(), by_step_ ? HUGE_VAL : 1);
        return std::pow(pair.ratio, order - pair.order()) *
               std::max(1.0L, std::pow(before.ratio, order - before.order()));
    }
    // The most that round-off can come to, if each step's adds up; and what it does as a random walk.
    Real steps_of(std::size_t table) const {
        const std::vector<Real>& times = tables_[table].signs.times;
        return by_step_ ? std::abs(times.back() - times[0]) / sizes_[table] : 1e4L;
    }
    Real roundoff_of(std::size_t table, Real power) const {
        return 3 * tables_[table].signs.one_rounding * std::pow(steps_of(table), power);
    }
    bool is_near_roundoff(std::size_t table, Real power) const {
        return pairs_[table - 1].fine < roundoff_of(table, power);
    }
    // Whether a pair shows the method's truncation, from which that of a finer table follows.
    bool shows_truncation(std::size_t pair) const {
        return is_in_step(pair) ||
               (falls(pair) && pairs_[pair].alike > 0.95 && pairs_[pair].coarse > roundoff_of(pair, 0.5));
    }
    // Whether a table's error is truncation, as that of the coarser one is.
    bool keeps_falling(std::size_t table) const {
        const Validation& own = tables_[table].result;
        if (!falls(table - 1)) return false;
        if (is_shown(own) && own.limit != Limit::chaos && own.limit != Limit::instability)
            return own.limit == Limit::truncation;
        // Round-off falls by chance, so near it the coarser tables must account for half of the error.
        if (is_near_roundoff(table, 0.5)) {
            if (!by_step_) return own.limit != Limit::roundoff && excess(table) < 3;
            return table == 1 ? is_in_step(0) : shows_truncation(table - 2) && excess(table) < 2;
        }
        return is_in_step(table - 1) || excess(table) < (by_step_ ? 2.5 : 10);
    }

    // One table's own measurement stands.
    void settle(std::size_t table, const Finding& finding) {
        Validation& result = tables_[table].result;
        if (result.limit == Limit::input && !result.diagnosis.empty() && finding.limit == Limit::equations)
            result.certainty = result.diagnosis[0].certainty = std::max(result.certainty, finding.certainty);
        if (is_shown(result)) return;
        if (result.limit == Limit::input && !result.diagnosis.empty()) {
            // A wrong number would not fall with the step.
            if (finding.limit != Limit::truncation || finding.certainty != Certainty::shown) return;
            std::erase_if(result.diagnosis,
                          [](const Diagnosis& one) { return one.cause != Cause::single_precision; });
        }
        if (result.limit == finding.limit && finding.certainty == Certainty::likely) return;
        if (finding.limit == Limit::roundoff &&
            (result.limit == Limit::chaos || result.limit == Limit::instability)) {
            result.certainty = finding.certainty;
            return;
        }
        std::tie(result.limit, result.certainty, result.limit_detail) =
            std::tie(finding.limit, finding.certainty, finding.detail);
    }

    void judge_stall(Convergence& study) {
        const std::size_t last = tables_.size() - 1;
        const Pair& pair = pairs_.back();
        auto& [own, signs] = tables_[last];
        // A step so long that it leaves hardly a digit does not show the method's order.
        const bool knows_order = last > 1 && (pairs_[last - 2].coarse < 0.02 || signs.is_white ||
                                              signs.fault || pair.order() < 1.5);
        const bool has_stalled = excess(last) > (by_step_ ? 1.4 : 3) && (knows_order || pair.order() < 0.2);
        const bool agree = pair.apart < pair.fine / 3;
        const std::string stalled = "The error has stopped falling with the " + size_word();
        const bool is_fault = agree && pair.alike > 0.99 && !signs.is_white && !is_near_roundoff(last, 0.5);
        // An adaptive solver's error moves in jumps, and need not stay within its tolerance.
        const bool is_tolerated =
            !by_step_ && pair.fine < (signs.fault ? 3 : 100) * sizes_[last] * signs.growth;
        const bool hides_roundoff = is_tolerated && sizes_[last] * signs.growth > roundoff_of(last, 0.5);
        // A fault in the equations would spoil every file.
        const bool is_beaten = std::ranges::any_of(tables_, [&](const Judgement& other) {
            return other.result.digits.min > tables_[last].result.digits.min + 1;
        });
        if (pair.fine < 2 * signs.printing) {
            settle(last, {Limit::print, shown_if(last > 1),
                          stalled + ", near the rounding of the values as written. Write more digits."});
        } else if (is_beaten && !is_near_roundoff(last, 1)) {
            settle(last, {Limit::undecided, Certainty::likely,
                          "A coarser file is over ten times as accurate as this one. Check that the " +
                              size_word() + "s are given in the order of the files."});
        } else if (has_stalled && !is_tolerated &&
                   (is_fault || (!is_near_roundoff(last, 1) && (agree || excess(last) > 10)))) {
            if (signs.fault && !is_shown(own)) blame(*signs.fault, Certainty::shown, own);
            if (signs.jump && !is_shown(own)) blame(*signs.jump, own);
            // A solver's absolute tolerance stalls it in the same way.
            settle(last, {Limit::equations, shown_if(by_step_),
                          stalled +
                              ", far above round-off: the files converge to another solution. Check the "
                              "equations, parameters and start" +
                              (by_step_ ? "." : ", or, to decide, lower the absolute tolerance too.")});
            // The files rule out truncation, but not another fault that would fit more closely.
            if (signs.fault && signs.fault->gain < 30 && own.limit == Limit::input &&
                own.diagnosis[0].cause == Cause::parameter)
                own.certainty = own.diagnosis[0].certainty = Certainty::likely;
        } else if (!hides_roundoff && is_near_roundoff(last, 1) && (has_stalled || pair.alike < 0.8)) {
            // A fault would be the same in both.
            const bool is_noise =
                signs.is_white || (!agree && pair.coarse < 3 * pair.fine) || is_near_roundoff(last, 0.5);
            settle(last, {Limit::roundoff, shown_if(is_noise && !is_tolerated && pair.fine < 0.5 && last > 1),
                          stalled + ", at a size that round-off reaches. A smaller one would not help; more "
                                    "precision would."});
        }
        const bool is_other_problem =
            own.limit == Limit::equations || (own.limit == Limit::input && !own.diagnosis.empty() &&
                                              own.diagnosis[0].cause != Cause::single_precision);
        const bool is_truncation = own.limit == Limit::truncation && (is_shown(own) || !has_stalled);
        study.verdict = is_other_problem                      ? Trend::elsewhere
                        : is_truncation && pair.order() > 0.2 ? Trend::converging
                                                              : Trend::floor;
    }

    std::vector<Judgement>& tables_;
    const std::vector<Real>& sizes_;
    bool by_step_;
    std::vector<Pair> pairs_;
};

}  // namespace
}  // namespace detail::validation

Convergence study_convergence(const Problem& problem, std::span<const RefinedTable> tables,
                              Refinement refinement, const ValidateOptions& options,
                              const Progress& progress) {
    const DefaultFloatMode mode;
    using namespace detail::validation;
    const std::string flag = refinement == Refinement::step ? "--steps" : "--tolerances";
    if (tables.size() < 2) throw InputError(flag + ": a study of convergence needs two files or more");
    Convergence study;
    study.coarse_to_fine.resize(tables.size());
    std::iota(study.coarse_to_fine.begin(), study.coarse_to_fine.end(), 0);
    const auto size_of = [&](std::size_t i) { return static_cast<Real>(evaluate(tables[i].size, 64)); };
    std::ranges::sort(study.coarse_to_fine, std::greater(), size_of);
    std::vector<Real> sizes;
    std::ranges::transform(study.coarse_to_fine, std::back_inserter(sizes), size_of);
    if (!(sizes.back() > 0) || std::ranges::adjacent_find(sizes) != sizes.end())
        throw InputError(flag + ": the values must be positive, and all different");

    std::vector<Judgement> judged;
    for (const std::size_t i : study.coarse_to_fine) {
        ValidateOptions own = options;
        if (own.made_by)
            (refinement == Refinement::step ? own.made_by->step : own.made_by->tolerance) = tables[i].size;
        judged.push_back(judge(problem, *tables[i].rows, own, progress));
    }
    Trends(judged, sizes, refinement).judge(study, options.trusted_digits);
    study.files.resize(tables.size());
    for (std::size_t i = 0; i < tables.size(); ++i)
        study.files[study.coarse_to_fine[i]] = std::move(judged[i].result);
    return study;
}

std::string_view name_of(Trend trend) {
    constexpr std::string_view names[] = {"converging", "floor", "elsewhere"};
    return names[static_cast<int>(trend)];
}

}  // namespace ulpine
