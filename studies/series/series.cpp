#include "studies/series/series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/base/number_text.hpp"
#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"
#include "studies/series/detail/parts.hpp"

namespace ulpine {
namespace {

using detail::Expander;
using detail::series_guard_bits;
using detail::SeriesRows;

constexpr double series_work_limit = 1.5e8;
constexpr double exact_work_limit = 3e7;
// To sum and print one order of one variable, at every slider position.
constexpr double lesson_row_work = 5e4;

std::optional<Expr> signed_step(const Job& job, const SeriesOptions& options) {
    if (options.step || !job.settings.step) return options.step;
    const std::optional<Expr>& until = job.settings.until;
    const bool backward = until && constant_sign(*until - job.problem.system.start) < 0;
    return backward == (constant_sign(*job.settings.step) < 0) ? *job.settings.step : -*job.settings.step;
}

// A power of two, well inside the radius.
Expr step_within(const RadiusEstimate& radius, bool only_one) {
    if (std::isnan(radius.size)) return 1;
    const int margin = radius.kind != RadiusEstimate::Kind::finite ? 7 : only_one ? 1 : 2;
    return pow(Expr(2), static_cast<long>(std::floor(radius.size / std::log10(2) + 0.01)) - margin);
}

int lesson_order(int order) { return std::max(order, 40); }

std::vector<Precision> lesson_precisions(const Precision& own) {
    std::vector<Precision> precisions{own};
    for (const char* name : {"mpfr:11", "float", "double", "long-double", "float128"}) {
        if (const Precision next = Precision::parse(name); next.bits != own.bits) precisions.push_back(next);
    }
    std::ranges::sort(precisions, [](const auto& a, const auto& b) { return a.bits < b.bits; });
    return precisions;
}

void check_series_work(const Expander& expander, const SeriesOptions& options, const SeriesResult& result) {
    if (options.lesson && result.order > SeriesOptions::lesson_order_limit)
        throw InputError(fmt::format("--report: a lesson goes up to order {}, not {}",
                                     SeriesOptions::lesson_order_limit, result.order));
    const int bits = result.precision.bits;
    const auto work = [&](int order) {
        const double passes = 1 + static_cast<int>(result.step.has_value()) + 2.0 * options.worked_steps;
        const auto printed = static_cast<double>(result.names.size() + 4 * result.shown.size());
        double total = passes * (options.exact ? 2 : 1) * expander.work(order, bits + series_guard_bits) +
                       40 * printed * order * detail::operation_work(bits);
        if (options.lesson) {
            const int wide_bits = std::max(bits, 113) + series_guard_bits;
            total += 7 * expander.work(lesson_order(order), wide_bits) +
                     lesson_row_work * static_cast<double>(result.shown.size()) * lesson_order(order) *
                         detail::operation_work(bits);
        }
        return total;
    };
    if (work(result.order) <= series_work_limit) return;
    int highest = result.order;
    while (highest > 0 && work(highest) > series_work_limit) highest -= 1 + highest / 20;
    const std::string request = fmt::format("order {} would take too long for {} at {} bits; ", result.order,
                                            counted(std::ssize(result.names), "equation"), bits);
    throw InputError("run.order: " + request +
                     (highest > 0 ? "with these options, ask for at most " + std::to_string(highest)
                                  : "lower the precision, or leave out --show-steps and --report"));
}

// MPFR has no practical limit on exponents, where the types that it stands in for have one.
void check_exponent_range(SeriesResult& result) {
    const int width = result.precision.exponent_width();
    if (width == 0) return;
    const double limit = (std::exp2(width - 1) - 2) * std::log10(2.0);
    for (int k = 0; k <= result.order; ++k) {
        for (const auto& row : result.coefficients) {
            if (row[k].exact || row[k].value == 0 || std::abs(log10_of(row[k].value)) < limit) continue;
            result.warnings.push_back("from order " + std::to_string(k) +
                                      ", coefficients leave the range of " + result.precision.name() +
                                      "; they keep its bits, with a wider exponent");
            return;
        }
    }
}

// The rounded series, to one order more, with the fractions beside it.
SeriesRows<Mpfr> find_coefficients(const Expander& expander, SeriesResult& result) {
    SeriesRows<Mpfr> rounded;
    SeriesRows<detail::Exact> exact;
    std::string cause;
    try {
        // The wide pass names a singular term best; the exact one finds a zero that any rounding hides.
        expander.expand_at_start(0, result.precision.bits + 1024);
        exact = expander.expand(expander.start<detail::Exact>(), result.exact ? result.order : 0);
        cause = " once the start is rounded to " + result.precision.name();
        rounded = expander.expand_at_start(result.order + 1, result.precision.bits);
    } catch (const IntegrationError& error) {
        throw IntegrationError("there is no series at t = " + to_decimal(evaluate(result.start, 53)) + cause +
                               ": " + error.what());
    }
    for (std::size_t i = 0; i < result.names.size(); ++i) {
        auto& row = result.coefficients.emplace_back();
        for (int k = 0; k <= result.order; ++k)
            row.push_back({rounded[i][k], result.exact ? exact[i][k].fraction() : std::nullopt});
    }
    return rounded;
}

// Rounded to two digits.
Expr short_decimal(const Expr& value) { return parse_constant(to_decimal(evaluate(value, 53), 2)); }

// Multiples of an eighth of the step. Where those lie all on one side of the radius of convergence, the
// ones on that side of the step are spread to cross it.
std::vector<Expr> lesson_steps(const Expr& step, const RadiusEstimate& radius) {
    constexpr int own = LessonGrid::own_step + 1, after = LessonGrid::step_count - own;
    Expr first_gap = step / own, later_gap = first_gap;
    if (radius.kind == RadiusEstimate::Kind::finite) {
        const Expr reach = constant_sign(step) * parse_constant(format_magnitude(radius.size));
        const double log_share = log10_of(evaluate(step, 53)) - radius.size;
        if (log_share < std::log10(0.48)) later_gap = short_decimal((reach * 3 / 2 - step) / after);
        if (log_share > std::log10(4)) first_gap = short_decimal(reach / 5);
    }
    std::vector<Expr> steps;
    for (int i = 1; i <= LessonGrid::step_count; ++i)
        steps.push_back(i < own ? i * first_gap : step + (i - own) * later_gap);
    return steps;
}

std::vector<Expr> points_through(const std::vector<Expr>& steps) {
    std::vector<Expr> points{0};
    for (const Expr& step : steps) {
        const Expr from = points.back();
        for (int k = 1; k < LessonGrid::points_per_step; ++k)
            points.push_back(from + (step - from) * k / LessonGrid::points_per_step);
        points.push_back(step);
    }
    return points;
}

LessonGrid lesson_grid(const Job& job, const Expander& expander, const SeriesResult& result,
                       const Monitor& monitor) {
    constexpr int step_count = LessonGrid::step_count;
    LessonGrid grid;
    grid.precisions = lesson_precisions(result.precision);
    grid.steps = lesson_steps(*result.step, result.radius);
    grid.points = points_through(grid.steps);
    const int bits = grid.precisions.back().bits;
    const int order = lesson_order(result.order);
    const detail::TrueSolution truth = detail::true_solution(
        job.problem, expander, {grid.points.begin() + 1, grid.points.end()}, bits, monitor);
    const std::vector<detail::WideSeries> wide = detail::wide_series(expander, order, bits);

    for (const Precision& precision : grid.precisions) {
        auto& by_step = grid.sums.emplace_back(step_count);
        SeriesRows<Mpfr> working;
        try {
            working = expander.expand_at_start(order + 1, precision.bits);
        } catch (const IntegrationError&) {
            // Rounding the start to so few bits has made it singular.
            working.assign(wide.size(), std::vector(order + 2, from_decimal("nan", precision.bits)));
        }
        for (int j = 0; j < step_count; ++j) {
            for (const int i : result.shown) {
                by_step[j].push_back(
                    detail::partial_sums(i, working[i], wide[i], grid.steps[j],
                                         truth.after((j + 1) * LessonGrid::points_per_step)));
            }
        }
    }
    for (const int i : result.shown) {
        auto& by_order = grid.cut_curves.emplace_back(order + 1);
        const WorkingBits width(bits + series_guard_bits);
        for (const Expr& point : grid.points) {
            const std::vector<Mpfr> terms =
                detail::terms_at(wide[i].coefficients, evaluate(point, WorkingBits::current()));
            Mpfr sum = 0;
            for (int k = 0; k <= order; ++k) by_order[k].push_back(sum += terms[k]);
        }
        auto& curve = grid.true_curves.emplace_back(1, wide[i].coefficients[0]);
        for (const detail::TruePoint& point : truth.points) curve.push_back(point.state[i]);
    }
    return grid;
}

void sum_over_step(const Job& job, const Expander& expander, const SeriesRows<Mpfr>& working,
                   int worked_steps, const Monitor& monitor, SeriesResult& result) {
    const int bits = result.precision.bits;
    const Expr& step = *result.step;
    std::vector<Expr> ends{step};
    for (int i = 2; i <= worked_steps; ++i) ends.push_back(i * step);
    const detail::TrueSolution truth = detail::true_solution(job.problem, expander, ends, bits, monitor);
    if (!truth.shortfall.empty())
        result.warnings.push_back("some true errors are unknown: " + truth.shortfall);
    const std::vector<detail::WideSeries> wide = detail::wide_series(expander, result.order, bits);
    for (const int i : result.shown)
        result.sums.push_back(detail::partial_sums(i, working[i], wide[i], step, truth.after(1)));
    if (worked_steps > 0) detail::work_steps(expander, worked_steps, truth, result);
}

}  // namespace

bool RadiusEstimate::is_reached_by(const Expr& step) const {
    return kind == Kind::finite && log10_of(evaluate(step, 53)) > size - 0.01;
}

SeriesResult series(const Job& job, const SeriesOptions& options, const Progress& progress) {
    const DefaultFloatMode mode;
    const System& system = job.problem.system;
    SeriesResult result;
    result.names = system.names;
    result.shown = options.variables;
    for (int i = 0; options.variables.empty() && i < std::min(system.size(), 6); ++i)
        result.shown.push_back(i);
    result.start = system.start;
    result.initial = system.initial;
    result.order = job.settings.order.value_or(SeriesOptions::default_order);
    result.precision = job.settings.precision;
    result.exact = options.exact;
    result.normalised = job.problem.particle.has_value();
    result.step = signed_step(job, options);
    result.warnings = job.warnings;
    if (options.worked_steps < 0 || options.worked_steps > SeriesOptions::step_limit)
        throw InputError("the worked steps must number from 0 to " +
                         std::to_string(SeriesOptions::step_limit));
    const int direction = result.step ? constant_sign(*result.step) : 1;
    if (direction == 0) throw InputError("run.step: must not be zero");
    for (const int variable : result.shown) {
        if (variable < 0 || variable >= system.size())
            throw InputError("there is no variable " + std::to_string(variable));
    }

    const Expander expander(system, direction);
    check_series_work(expander, options, result);
    if (expander.has_kinks())
        result.warnings.emplace_back(
            "the series holds only until an abs, sign, min, max or atan2 reaches its kink");

    const detail::ExactBudget budget(exact_work_limit);
    progress.stage("coefficients");
    const SeriesRows<Mpfr> working = find_coefficients(expander, result);
    check_exponent_range(result);
    result.form = write_recurrences(system, expander.plan(), job.scope, result.precision.bits);
    result.radius = detail::estimate_radius(expander);

    if (!result.step && (options.worked_steps > 0 || options.lesson))
        result.step = step_within(result.radius, options.worked_steps == 0);
    progress.stage("sums");
    if (result.step) sum_over_step(job, expander, working, options.worked_steps, progress.monitor, result);
    if (options.lesson) result.lesson = lesson_grid(job, expander, result, progress.monitor);
    if (options.exact && budget.exceeded())
        result.warnings.emplace_back("some fractions grew too long to compute, and are given as decimals");
    return result;
}

}  // namespace ulpine
