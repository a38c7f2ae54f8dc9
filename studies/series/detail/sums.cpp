// Sums of the series: order by order for one step, and whole for several.

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"
#include "studies/series/detail/parts.hpp"

namespace ulpine::detail::inline of_series_study {
namespace {

// Takes fixed steps. Tethered, the auxiliaries' sums are dropped, and each step recomputes them.
template <class T>
class Walk {
public:
    Walk(const Expander& expander, T step, bool tethered)
        : expander_(expander), step_(std::move(step)), tethered_(tethered), point_(expander.start<T>()) {}

    void advance(int order, const T& end) {
        terms_ = expander_.expand(point_, order);
        totals_.clear();
        for (std::vector<T>& terms : terms_) {
            terms = terms_at(std::move(terms), step_);
            T& total = totals_.emplace_back(terms[0]);
            for (int k = 1; k <= order; ++k) total += terms[k];
        }
        point_ = {end, totals_};
        if (tethered_) point_.values.resize(expander_.system().size());
    }

    const T& term(int series, int k) const { return terms_[series][k]; }
    const T& total(int series) const { return totals_[series]; }

private:
    const Expander& expander_;
    T step_;
    bool tethered_;
    SeriesPoint<T> point_;
    SeriesRows<T> terms_;
    std::vector<T> totals_;
};

// The same walk in the working precision and, if asked for, in fractions.
class WorkedWalk {
public:
    WorkedWalk(const Expander& expander, const SeriesResult& result, bool tethered)
        : result_(result), rounded_(expander, evaluate(*result.step, result.precision.bits), tethered) {
        if (result.exact) exact_.emplace(expander, Exact(*result.step), tethered);
    }

    WorkedStep::Branch step_to(const Expr& end, const std::vector<int>& shown, const TruePoint* truth) {
        rounded_.advance(result_.order, evaluate(end, result_.precision.bits));
        if (exact_) exact_->advance(result_.order, Exact(end));
        WorkedStep::Branch branch;
        for (const int i : shown) {
            WorkedStep::Sum sum{{}, {rounded_.total(i), exact_ ? exact_->total(i).fraction() : std::nullopt}};
            for (int k = 0; k <= std::min(result_.order, 3); ++k) {
                sum.first_terms.push_back(
                    {rounded_.term(i, k), exact_ ? exact_->term(i, k).fraction() : std::nullopt});
            }
            branch.sums.push_back(std::move(sum));
        }
        for (int i = 0; truth != nullptr && i < static_cast<int>(result_.names.size()); ++i) {
            const bool is_fraction = exact_ && exact_->total(i).expression().is_number();
            const TrueError error = truth->error_of(
                i, is_fraction ? evaluate(exact_->total(i).expression(), bits_of(truth->state[i]))
                               : rounded_.total(i));
            if (!(error.size <= branch.error.size)) branch.error = error;
        }
        return branch;
    }

private:
    const SeriesResult& result_;
    Walk<Mpfr> rounded_;
    std::optional<Walk<Exact>> exact_;
};

// Unknown if only noise follows.
double next_term_after(std::size_t order, const std::vector<Mpfr>& terms, const std::vector<bool>& is_noise) {
    bool met_noise = false;
    for (std::size_t k = order + 1; k < terms.size(); ++k) {
        if (!is_noise[k] && terms[k] != 0) return log10_of(terms[k]);
        met_noise = met_noise || is_noise[k];
    }
    return met_noise ? unknown_size : log10_of(terms.back());
}

}  // namespace

// Noise shrinks when the precision grows, and a true coefficient does not.
std::vector<WideSeries> wide_series(const Expander& expander, int order, int bits) {
    bits += series_guard_bits;
    const bool is_cheap = expander.work(order + 64, bits) < std::max(5e6, 1.3 * expander.work(order, bits));
    const int last = order + (is_cheap ? 64 : 8);
    SeriesRows<Mpfr> rows = expander.expand_at_start(last, bits);
    const SeriesRows<Mpfr> finer = expander.expand_at_start(last, bits + series_guard_bits);
    std::vector<WideSeries> all(expander.system().size());
    for (std::size_t i = 0; i < all.size(); ++i) {
        for (int k = 0; k <= last; ++k)
            all[i].is_noise.push_back(log10_of(finer[i][k]) < log10_of(rows[i][k]) - 6);
        all[i].coefficients = std::move(rows[i]);
    }
    return all;
}

PartialSums partial_sums(int variable, const std::vector<Mpfr>& working, const WideSeries& wide,
                         const Expr& step, const TruePoint* truth) {
    const auto terms_of = [&](const std::vector<Mpfr>& coefficients) {
        const WorkingBits width(bits_of(coefficients[0]));
        return terms_at(coefficients, evaluate(step, WorkingBits::current()));
    };
    const std::vector<Mpfr> terms = terms_of(working);
    const std::vector<Mpfr> wide_terms = terms_of(wide.coefficients);
    const int order = static_cast<int>(terms.size()) - 2;

    PartialSums sums{variable};
    Mpfr sum = mpfr_zero(bits_of(terms[0]));
    Mpfr wide_sum = mpfr_zero(bits_of(wide_terms[0]));
    for (int k = 0; k <= order; ++k) {
        sum += terms[k];
        wide_sum += wide_terms[k];
        PartialSums::Row row{
            sum, {}, next_term_after(k, wide_terms, wide.is_noise), log10_of(sum - wide_sum), unknown_size};
        if (truth != nullptr) {
            row.error = truth->error_of(variable, sum);
            row.truncation = truth->error_of(variable, wide_sum).size;
        }
        if (!(row.roundoff > row.truncation)) {
            sums.roundoff_from.reset();
        } else if (!sums.roundoff_from) {
            sums.roundoff_from = k;
        }
        // Of equal terms, the first counts.
        if (const double size = log10_of(wide_terms[k]); !(size <= sums.largest_term + 1e-12)) {
            sums.largest_term = size;
            sums.largest_order = k;
        }
        sums.rows.push_back(std::move(row));
    }
    if (truth == nullptr) return sums;

    // The value is given only where all the digits of the working precision are known.
    const double size = log10_of(truth->state[variable]);
    if (truth->uncertainty[variable] > size - 0.302 * bits_of(sum) - 4) return sums;
    sums.truth = truth->state[variable];
    const bool terms_fell = sums.rows.back().truncation < sums.largest_term - 2;
    if (terms_fell && std::isfinite(size) && sums.largest_term - size >= 2)
        sums.cancelled_digits = sums.largest_term - size;
    return sums;
}

void work_steps(const Expander& expander, int count, const TrueSolution& truth, SeriesResult& result) {
    constexpr std::size_t shown_auxiliaries = 12;
    std::vector<int> shown = result.shown;
    for (const int variable : shown) result.worked_names.push_back(result.names[variable]);
    for (const WrittenForm::Auxiliary& auxiliary : result.form.auxiliaries) {
        if (auxiliary.in_plan < 0 || shown.size() == result.shown.size() + shown_auxiliaries) continue;
        shown.push_back(expander.system().size() + auxiliary.in_plan);
        result.worked_names.push_back(auxiliary.definition.text.left);
    }

    const WorkingBits width(result.precision.bits);
    WorkedWalk tethered(expander, result, true);
    WorkedWalk untethered(expander, result, false);
    for (int i = 1; i <= count; ++i) {
        WorkedStep step{result.start + i * *result.step, {}, {}};
        try {
            step.tethered = tethered.step_to(step.end, shown, truth.after(i));
            step.untethered = untethered.step_to(step.end, shown, truth.after(i));
        } catch (const IntegrationError& error) {
            const std::string walk = step.tethered.sums.empty() ? "tethered" : "untethered";
            result.warnings.push_back(
                (walk + " step ").append(std::to_string(i)).append(" cannot start: ").append(error.what()));
            return;
        }
        result.steps.push_back(std::move(step));
    }
}

}  // namespace ulpine::detail::inline of_series_study
