#include "studies/validate/evidence/replay.hpp"

#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"
#include "studies/validate/evidence/method_search.hpp"

namespace ulpine::detail::validation {
namespace {

ReplayedRun measured(const TableErrors& table, const RunSettings& settings, TableRun run, bool is_fixed) {
    const Errors truncation = table.errors_of(run);
    return {settings, std::move(run), truncation, minus(table.errors(), truncation),
            is_fixed && watched_functions(table.problem.system).empty()};
}

ReplayedRun replay_in(const TableErrors& table, const RunSettings& settings, const Precision& precision) {
    std::vector<RunSettings> forms = forms_of(settings);
    if (settings.tolerance && !settings.step && !settings.absolute_tolerance &&
        settings.method != Method::ps) {
        // The same as the relative one, and SciPy's default.
        for (const Expr& absolute : {*settings.tolerance, Expr("1e-6")}) {
            forms.push_back(settings);
            forms.back().absolute_tolerance = absolute;
        }
    }
    std::optional<ReplayedRun> best;
    for (RunSettings& form : forms) {
        form.precision = precision;
        form.arithmetic = Arithmetic::tuned;
        form.numbers = {};
        TableRun run = table.run(table.problem, form);
        if (!run.refusal.empty()) throw InputError("the run cannot be replayed: " + run.refusal);
        ReplayedRun one = measured(table, form, std::move(run), form.step.has_value());
        if (!best || largest(one.rest) < largest(best->rest) / 2) best = std::move(one);
    }
    return std::move(best).value();
}

}  // namespace

ReplayedRun replay(const TableErrors& table, const RunSettings& settings) {
    const Comparison& comparison = table.comparison;
    if (comparison.in_double) {
        // The reference's doubt bounds the round-off of its own steps, and more steps add to that at random.
        ReplayedRun quick = replay_in(table, settings, Precision());
        const Real more_steps = static_cast<Real>(quick.run.steps) / static_cast<Real>(comparison.steps + 1);
        const Real roundoff = std::pow(10.0L, -comparison.reference_digits_at(table.telling_rows() - 1)) *
                              std::sqrt(std::max(more_steps, 1.0L));
        if (roundoff < largest(table.errors())) return quick;
    }
    return replay_in(table, settings, table.precision_below(0));
}

std::optional<ReplayedRun> replay(LocalErrors& local, const Model& model) {
    const TableErrors& table = local.table;
    RunSettings settings = model.settings;
    TableRun run;
    if (table.row_interval()) {
        settings.step = exactly(*table.row_interval()) / model.steps_per_row;
        run = table.run(table.problem, settings);
    } else {
        run = local.run_through_rows(model);
    }
    if (run.states.size() < table.telling_rows()) return std::nullopt;
    return measured(table, settings, std::move(run), true);
}

Real expected_roundoff(const TableErrors& table, const ReplayedRun& replayed, const Precision& precision,
                       const Amplification& amplification) {
    const Real steps =
        static_cast<Real>(replayed.run.steps) * table.telling_rows() / table.comparison.kept.size();
    const Real walk =
        std::ldexp(std::sqrt(steps + 1), -precision.bits) * std::pow(10.0L, amplification.telling_digits) / 3;
    if (!replayed.settings.step) return walk;
    RunSettings narrow = replayed.settings;
    narrow.precision = precision;
    narrow.arithmetic = Arithmetic::plain;
    if (const auto& told = table.subject.options.made_by) narrow.numbers = told->numbers;
    const Real shown = largest(minus(table.errors_of(table.problem, narrow), replayed.truncation));
    return std::isfinite(shown) ? std::max(walk, shown) : walk;
}

}  // namespace ulpine::detail::validation
