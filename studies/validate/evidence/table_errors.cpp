#include "studies/validate/evidence/table_errors.hpp"

#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/kernels/state_functions.hpp"
#include "lib/run/integration.hpp"
#include "lib/run/stiffness.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::validation {
namespace {

Problem without_observers(Problem problem) {
    problem.invariants.clear();
    problem.system.keep_only_resets();
    return problem;
}

}  // namespace

TableErrors::TableErrors(const Subject& table, const Comparison& compared)
    : subject(table),
      comparison(compared),
      problem(without_observers(table.problem)),
      is_stiff_(!compared.in_double && needs_radau(problem, exactly(compared.kept.back().time))) {
    for (const double log_scale : comparison.log_scales) weights_.push_back(pow(Mpfr(10), Mpfr(-log_scale)));
    StateFunctions slopes(problem.system.size(), problem.system.derivatives, 64);
    for (const KeptRow& row : comparison.kept) {
        slopes.evaluate(row.time, row.reference);
        Errors& scaled = slopes_.emplace_back();
        for (std::size_t i = 0; i < width(); ++i) {
            const auto slope = static_cast<Real>(slopes[subject.columns.values[i].variable] * weights_[i]);
            scaled.push_back(std::isfinite(slope) ? slope : 0);
        }
    }
    for (std::size_t row = 0; row < comparison.kept.size(); ++row) {
        const KeptRow& kept = comparison.kept[row];
        Errors here;
        append_difference(state_of(row), kept.reference, here);
        errors_.insert(errors_.end(), here.begin(), here.end());
        for (std::size_t i = 0; i < width(); ++i) {
            const double printed =
                log_rounding_of(subject.scan.formats[i], subject.columns.values[i], kept.values[i]);
            rounding_.push_back(std::pow(10.0L, printed - comparison.log_scales[i]) +
                                std::pow(10.0L, -comparison.most_digits));
        }
        if (row > 0 && largest(here) > 0.1) break;
    }
    find_even_times();
    if (comparison.in_double) {
        best_double_.steps = comparison.steps;
        for (const KeptRow& row : comparison.kept) best_double_.states.push_back(row.reference);
    } else {
        best_double_ = run(problem, exact_settings({}));
    }
}

Real TableErrors::rounding_in(const Errors& errors) const {
    Real within = 0;
    for (std::size_t i = 0; i < errors.size(); ++i)
        within = std::max(within, std::min(std::abs(errors[i]), rounding_[i]));
    return within;
}

bool TableErrors::is_rounding(const Errors& errors) const {
    Real beyond = 0;
    for (std::size_t i = 0; i < errors.size(); ++i)
        beyond = std::max(beyond, std::abs(errors[i]) - rounding_[i]);
    return beyond <= rounding_in(errors) / 2;
}

// A clock that is summed step by step is best at its start, and one that is printed short over its span.
void TableErrors::find_even_times() {
    const std::vector<KeptRow>& kept = comparison.kept;
    if (kept.size() < 2 || kept.back().time == kept[0].time) return;
    const WorkingBits bits(bits_of(kept[0].time));
    Mpfr mean, squares;
    for (const KeptRow& row : kept) {
        mean += (row.time - kept[0].time) * row.index;
        squares += Mpfr(row.index) * row.index;
    }
    mean /= squares;
    const Mpfr first = (kept[1].time - kept[0].time) / kept[1].index;
    std::vector<Mpfr> intervals{mean, first};
    const Mpfr unit = evaluate(subject.columns.time.factor, bits_of(mean));
    if (const int digits = round_number_near(static_cast<Real>(first / unit), 0.01).digits; digits > 0)
        intervals.push_back(from_decimal(to_decimal(first / unit, digits), bits_of(mean)) * unit);
    if (const auto& told = subject.options.made_by; told && told->step) {
        const Mpfr step = evaluate(*told->step, bits_of(mean));
        intervals.push_back(round(first / step) * step);
    }
    std::optional<Mpfr> best;
    Real least = HUGE_VALL;
    for (const Mpfr& interval : intervals) {
        row_interval_ = interval;
        std::size_t row = 0;
        while (row < kept.size() &&
               abs(even_time(row) - kept[row].time) < abs(interval) * (kept[row].index + 50) / 500)
            ++row;
        const Errors clock = errors_of_even_times();
        if (row < kept.size() || length(minus(errors_, clock)) >= least) continue;
        least = length(minus(errors_, clock));
        best = interval;
        clock_errors_ = clock;
    }
    row_interval_ = best;
}

Mpfr TableErrors::even_time(std::size_t row) const {
    const WorkingBits bits(bits_of(comparison.kept[0].time));
    return comparison.kept[0].time + row_interval_.value() * comparison.kept[row].index;
}

Errors TableErrors::errors_of_even_times() const {
    Errors errors;
    for (std::size_t row = 0; row < telling_rows(); ++row) {
        const auto lead = static_cast<Real>(even_time(row) - comparison.kept[row].time);
        for (const Real slope : slopes_[row]) errors.push_back(slope * lead);
    }
    return errors;
}

State TableErrors::state_of(std::size_t row) const {
    State state = comparison.kept[row].reference;
    for (std::size_t i = 0; i < width(); ++i)
        state[subject.columns.values[i].variable] = comparison.kept[row].values[i];
    return state;
}

void TableErrors::append_difference(const State& a, const State& b, Errors& errors) const {
    for (std::size_t i = 0; i < width(); ++i) {
        const int variable = subject.columns.values[i].variable;
        errors.push_back(static_cast<Real>((a[variable] - b[variable]) * weights_[i]));
    }
}

Real TableErrors::size_at(std::size_t row) const {
    Errors sizes;
    append_difference(comparison.kept[row].reference, State(problem.system.size()), sizes);
    return largest(sizes);
}

std::optional<std::string> TableErrors::stagnant_variable(Real share) const {
    for (std::size_t i = 0; i < width(); ++i) {
        const int variable = subject.columns.values[i].variable;
        Real lost = 0;
        for (std::size_t row = 1; row < telling_rows(); ++row) {
            const KeptRow &before = comparison.kept[row - 1], &now = comparison.kept[row];
            const Mpfr change = abs(now.reference[variable] - before.reference[variable]);
            if (now.values[i] == before.values[i] && now.values[i] != 0)
                lost += static_cast<Real>(change * weights_[i]);
        }
        if (lost > std::max({share, largest(errors_) / 2, 4 * largest(rounding_)}))
            return problem.system.names[variable];
    }
    return std::nullopt;
}

RunSettings TableErrors::exact_settings(const Precision& precision) const {
    RunSettings settings;
    settings.precision = precision;
    if (is_stiff_) {
        settings.method = method_named("radau").value();
        settings.tolerance = pow(Expr(2), -precision.bits);
    }
    return settings;
}

Precision TableErrors::precision_below(Real error) const {
    const int bits = subject.scan.solver_bits;
    const bool is_in_range =
        best_double_.refusal.empty() &&
        std::ranges::all_of(comparison.log_scales, [](double scale) { return std::abs(scale) < 200; });
    if (!is_in_range || (bits > 64 && error < 1e-25L)) return Precision::mpfr(bits + 48);
    return error > 1e-10L ? Precision() : Precision::parse("double-double");
}

TableRun TableErrors::run(const Problem& other, RunSettings settings, std::size_t rows, int stretch) const {
    const auto time_of = [&](const KeptRow& row) {
        return stretch == 1 ? row.time : row.time + (stretch - 1) * (row.time - comparison.kept[0].time);
    };
    // The run goes a little further, so that rounding its end does not move the last row.
    const Mpfr last = time_of(comparison.kept.back());
    const int direction = subject.scan.direction < 0 ? -1 : 1;
    const int bits = settings.input_bits.value_or(settings.precision.bits);
    settings.until = exactly(last) + exactly(ldexp(abs(last), 3 - bits) * direction);
    TableRun result;
    try {
        const auto integration = start_integration(other, settings, {.monitor = subject.progress.monitor});
        Sample sample = integration->present();
        const Mpfr start = sample.t;
        for (const KeptRow& row : std::span(comparison.kept).first(std::min(rows, comparison.kept.size()))) {
            const Mpfr time = time_of(row);
            if (!integration->sample_at((time - start) * direction < 0 ? start : time, sample)) break;
            result.states.push_back(sample.state);
        }
        result.steps = integration->result().counts.steps;
    } catch (const InputError& error) {
        return {.states = {}, .refusal = error.what()};
    }
    return result;
}

Errors TableErrors::errors_of(const TableRun& run) const {
    Errors errors;
    for (std::size_t row = 0; row < std::min(telling_rows(), run.states.size()); ++row)
        append_difference(run.states[row], comparison.kept[row].reference, errors);
    errors.resize(errors_.size(), HUGE_VALL);
    return errors;
}

double log_rounding_of(const PrintFormat& format, const ColumnUse& use, const Mpfr& value) {
    const double log_factor = use.unit.empty() ? 0 : log10_of(evaluate(use.factor, 64));
    return format.log_rounding(log10_of(value) - log_factor) + log_factor;
}

Precision precision_with(int bits) {
    for (const char* name : {"half", "float", "double", "long-double", "float128"}) {
        if (const Precision named = Precision::parse(name); named.bits == bits) return named;
    }
    return Precision::mpfr(bits);
}

}  // namespace ulpine::detail::validation
