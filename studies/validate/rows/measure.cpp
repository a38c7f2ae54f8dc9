#include "studies/validate/rows/measure.hpp"

#include "lib/expr/suggest.hpp"
#include "lib/expr/transform.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::validation {

std::optional<Azimuth> azimuth_of(const Problem& problem) {
    if (!problem.particle) return std::nullopt;
    Problem counting = problem;
    const int variable = problem.particle->azimuth_variable.value_or(problem.system.size());
    counting.particle->azimuth_variable = variable;
    for (const NamedQuantity& quantity : particle_quantities(counting)) {
        if (quantity.name == "gc_phi") return Azimuth{variable, quantity.value};
    }
    return std::nullopt;
}

RowMeasure::RowMeasure(const Subject& subject, const Comparison& comparison)
    : subject_(subject), comparison_(comparison), bits_(bits_of(comparison.kept[0].values[0])) {
    const WorkingBits width(bits_);
    const ValidateOptions& options = subject.options;
    relative_ = ulpine::evaluate(options.rtol.value_or(0), 64);
    const Expr absolute = options.atol.value_or(0);
    if (!options.quantities.empty()) {
        measure_quantities();
        absolutes_.assign(judged_.size(), ulpine::evaluate(absolute, 64));
        return;
    }
    log_scales_ = comparison.log_scales;
    for (const ColumnUse& use : subject.columns.values) {
        const Mpfr& own = comparison.accuracy.scales[use.variable];
        const Mpfr scale = own == 0 ? Mpfr(1) : own;
        judged_.push_back({subject.problem.system.names[use.variable], use.heading, use.unit,
                           scale / ulpine::evaluate(use.factor, 64)});
        doubts_.push_back(scale * pow(Mpfr(10), Mpfr(-comparison.accuracy.digits)));
        absolutes_.push_back(ulpine::evaluate(absolute * use.factor, 64));
    }
}

// Their scales, and ten times what the reference's error does to them at any kept row.
void RowMeasure::measure_quantities() {
    const std::vector<NamedQuantity>& named = subject_.options.quantities;
    std::vector<Expr> expressions;
    std::ranges::transform(named, std::back_inserter(expressions), &NamedQuantity::value);
    azimuth_ = azimuth_of(subject_.problem);
    expressions.push_back(azimuth_ ? azimuth_->value : 0);
    quantities_.emplace(subject_.problem.system.size() + 1, expressions, bits_);
    std::vector<Mpfr> scales(named.size());
    doubts_ = scales;
    const Mpfr share =
        pow(Mpfr(10), Mpfr(-std::min<double>(comparison_.accuracy.digits, bits_ / bits_per_digit - 4)));
    for (const KeptRow& row : comparison_.kept) {
        evaluate(row.time, row.reference, truth_);
        std::vector<Mpfr> doubts(named.size());
        for (const ColumnUse& use : subject_.columns.values) {
            state_ = row.reference;
            state_[use.variable] =
                rounded(state_[use.variable], bits_) + share * comparison_.accuracy.scales[use.variable];
            found_ = truth_;
            evaluate(row.time, state_, found_);
            for (std::size_t i = 0; i < named.size(); ++i) doubts[i] += 10 * abs(found_[i] - truth_[i]);
        }
        for (std::size_t i = 0; i < named.size(); ++i) {
            if (!is_finite(truth_[i])) continue;
            scales[i] = std::max(scales[i], abs(truth_[i]));
            if (is_finite(doubts[i])) doubts_[i] = std::max(doubts_[i], doubts[i]);
        }
    }
    found_.clear();
    truth_.clear();
    for (std::size_t i = 0; i < named.size(); ++i) {
        const std::string& name = named[i].name;
        // The guiding centre is a position, and one of its parts may well stay near zero.
        if (subject_.problem.particle && (name == "gc_x" || name == "gc_y" || name == "gc_z"))
            scales[i] = comparison_.accuracy.scales[0];
        if (scales[i] == 0) scales[i] = 1;
        judged_.push_back({name, "the state", "", scales[i]});
        log_scales_.push_back(log10_of(scales[i]));
    }
}

void RowMeasure::evaluate(const Mpfr& time, const std::vector<Mpfr>& state, std::vector<Mpfr>& values) {
    values.resize(quantities_ ? subject_.options.quantities.size() + 1 : subject_.columns.values.size());
    if (quantities_) {
        extended_ = state;
        extended_.emplace_back();
        if (azimuth_ && is_finite(values.back())) extended_[azimuth_->variable] = values.back();
        quantities_->evaluate(time, extended_);
    }
    for (int i = 0; i < std::ssize(values); ++i)
        values[i] = quantities_ ? (*quantities_)[i] : state[subject_.columns.values[i].variable];
}

double RowMeasure::log_unit(std::size_t i, const Mpfr& truth) const {
    return subject_.options.norm == Norm::scale ? log_scales_[i] : log10_of(truth);
}

void RowMeasure::read(long index, const Mpfr& time, const std::vector<Mpfr>& values,
                      const std::vector<Mpfr>& reference, RowReading& reading) {
    if (comparison_.in_double) {
        while (index > comparison_.kept[kept_].index) ++kept_;
        doubts_ = comparison_.kept[kept_].doubts;
    }
    state_ = reference;
    for (std::size_t i = 0; i < values.size(); ++i) state_[subject_.columns.values[i].variable] = values[i];
    evaluate(time, state_, found_);
    evaluate(time, reference, truth_);
    const ValidateOptions& options = subject_.options;
    const double most = comparison_.most_digits;
    reading.digits.assign(judged_.size(), most);
    reading.over_tolerance = -HUGE_VAL;
    reading.reference_lacks = 0;
    for (std::size_t i = 0; i < judged_.size(); ++i) {
        const bool is_zero = truth_[i] == 0;  // as it stays in any arithmetic
        if (is_zero && found_[i] == 0) continue;
        const Mpfr error = abs(found_[i] - truth_[i]), most_error = error + doubts_[i];
        const Mpfr least_value = std::max(Mpfr(0), abs(truth_[i]) - doubts_[i]);
        const double unit = log_unit(i, least_value), doubt = log10_of(doubts_[i]);
        double digits =
            unit - log10_of(is_plain_measure(options) && !comparison_.in_double ? error : most_error);
        double over = log10_of(most_error) - log10_of(absolutes_[i] + relative_ * least_value);
        if (!(digits > -HUGE_VAL)) digits = 0;
        if (!is_finite(error)) over = HUGE_VAL;
        reading.digits[i] = std::min(most, digits);
        if (over > reading.over_tolerance)
            std::tie(reading.over_tolerance, reading.worst) = std::pair(over, i);
        if (is_zero || !is_finite(error)) continue;
        const double finest = std::max(log10_of(error), log_unit(i, truth_[i]) - most + 3);
        double needed = is_plain_measure(options) ? HUGE_VAL : std::min(finest, log_unit(i, truth_[i]));
        if ((options.rtol || options.atol) && over > 0)
            needed = std::min(needed, log10_of(std::max(error, absolutes_[i] + relative_ * abs(truth_[i]))));
        reading.reference_lacks = std::max(reading.reference_lacks, doubt + 3 - needed);
    }
}

double RowMeasure::error_between(const Mpfr& time, const std::vector<Mpfr>& state,
                                 const std::vector<Mpfr>& truth) {
    evaluate(time, state, found_);
    evaluate(time, truth, truth_);
    double worst = -HUGE_VAL;
    for (std::size_t i = 0; i < judged_.size(); ++i) {
        if (found_[i] == truth_[i]) continue;
        const double error = log10_of(found_[i] - truth_[i]) - log_unit(i, truth_[i]);
        worst = std::max(worst, std::isfinite(error) ? error : 0);
    }
    return worst;
}

void require_variables_of_quantities(const Problem& problem, const ColumnMap& columns,
                                     const ValidateOptions& options, const std::string& file) {
    const std::optional<Azimuth> azimuth = options.quantities.empty() ? std::nullopt : azimuth_of(problem);
    for (const auto& [name, value] : options.quantities) {
        int lacking = -1;
        const auto is_lacking = [&](const Expr& part) {
            if (part.kind() == Expr::Kind::variable && !(azimuth && part.index() == azimuth->variable) &&
                std::ranges::count(columns.values, part.index(), &ColumnUse::variable) == 0)
                lacking = part.index();
            return lacking >= 0;
        };
        if (has_part(value, is_lacking))
            throw InputError("--quantity: " + in_quotes(name) + " needs " + problem.system.names.at(lacking) +
                             ", which " + file + " lacks");
    }
}

}  // namespace ulpine::detail::validation
