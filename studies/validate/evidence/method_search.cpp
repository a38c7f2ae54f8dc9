#include "studies/validate/evidence/method_search.hpp"

#include "lib/integrate/method_table.hpp"
#include "lib/models/lorentz.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::validation {
namespace {

// How much more closely than the next number of steps a method must match.
constexpr Real unique_match = 300;
constexpr int most_variables_for_implicit = 30;

std::vector<RunSettings> fixed_step_methods(const Model& exact) {
    std::vector<RunSettings> all;
    for (const std::string& name : method_names()) {
        RunSettings settings;
        settings.precision = exact.settings.precision;
        settings.method = method_named(name).value();
        const MethodInfo& info = info_of(settings.method);
        if (info.order == 0 ||
            (info.is_implicit() && exact.problem.system.size() > most_variables_for_implicit))
            continue;
        try {
            require_fit(settings.method, exact.problem, Formulation::velocity);
        } catch (const InputError&) {
            continue;
        }
        settings.keeps_stages = true;
        std::ranges::copy(forms_of(settings), std::back_inserter(all));
        if (settings.method != Method::rkg) continue;
        settings.stages = 1;  // the implicit midpoint rule
        all.push_back(settings);
    }
    std::ranges::stable_partition(all,
                                  [](const RunSettings& one) { return !info_of(one.method).is_implicit(); });
    return all;
}

class MethodTrial {
public:
    MethodTrial(LocalErrors& local, const RunSettings& settings)
        : model{local.exact().problem, settings,
                static_cast<long>(std::ceil(2 * local.exact_steps_per_row()))},
          local_(local),
          order_(info_of(settings.method).order_at(settings.stages)) {}

    // Its own errors: the misses that a table written by it would have.
    std::optional<Errors> pattern(bool few) {
        const std::optional<Errors> misses = local_.misses(model, few);
        return misses ? std::optional(minus(local_.observed(), *misses)) : std::nullopt;
    }

    // Makes its errors as large as the table's. False if its steps are never short enough.
    bool match_size() {
        std::optional<Errors> own = pattern(true);
        for (int tries = 0; !own || largest(*own) > std::max(0.03L, 2 * largest(local_.observed()));
             ++tries) {
            model.steps_per_row *= 4;
            if (tries == 4 || !local_.can_afford(model)) return false;
            own = pattern(true);
        }
        const long asymptotic = 4 * model.steps_per_row;
        Errors wanted = local_.observed();
        wanted.resize(own->size());
        for (int tries = 0; tries < 5 && own && length(wanted) > 0; ++tries) {
            Model next = model;
            const Real steps = model.steps_per_row * std::pow(length(*own) / length(wanted), 1.0L / order_);
            next.steps_per_row = std::lround(std::clamp(steps, 1.0L, 1e12L));
            // Many steps are worth taking only if the errors have the right shape.
            const Real shape = model.steps_per_row < asymptotic ? 2 : 0.98L;
            const bool can_be_unique = steps * unique_match * local_.noise() < 10 * order_ * largest(wanted);
            if (cosine(*own, wanted) < shape || !can_be_unique || !local_.can_afford(next))
                next.steps_per_row = std::min(next.steps_per_row, std::max(asymptotic, model.steps_per_row));
            if (next.steps_per_row == model.steps_per_row) break;
            std::swap(model, next);
            own = pattern(true);
            if (!own) std::swap(model, next);
        }
        if (!own || !is_unique(*own)) model.steps_per_row = std::min(model.steps_per_row, asymptotic);
        return true;
    }

    bool is_unique(const Errors& own) const {
        const Real to_next = length(own) * std::min(1.0L, order_ / static_cast<Real>(model.steps_per_row));
        return unique_match * length(minus(local_.observed(), own)) < to_next;
    }

    Model model;

private:
    LocalErrors& local_;
    int order_;
};

}  // namespace

std::vector<RunSettings> forms_of(const RunSettings& settings) {
    std::vector<RunSettings> forms{settings, settings};
    const MethodInfo& info = info_of(settings.method);
    if (info.pusher) {
        forms[1].staggered = !settings.staggered;
    } else if (info.name == "leapfrog") {
        MethodInfo other = info;
        other.label = "leapfrog (drift, kick, drift)";
        other.digest = "drift first";
        other.splitting = {{Expr(1) / 2, Expr(1) / 2}, {1, 0}};
        forms[1].method = add_method_from_file(std::move(other));
    } else {
        forms.pop_back();
    }
    return forms;
}

MethodSearch search_methods(LocalErrors& local) {
    MethodSearch found;
    if (length(local.observed()) == 0) return found;
    local.renew_budget(0.02);
    std::vector<Errors> runge_kutta;
    for (const RunSettings& settings : fixed_step_methods(local.exact())) {
        MethodTrial trial(local, settings);
        const std::optional<Errors> own = trial.match_size() ? trial.pattern(false) : std::nullopt;
        if (!own) continue;
        if (trial.is_unique(*own)) {
            found.reproducing = trial.model;
            return found;
        }
        found.rivals.push_back({*own});
        const MethodInfo& info = info_of(settings.method);
        if (info.tableau && info.order <= 5) runge_kutta.push_back(*own);
    }

    found.rivals.push_back(std::move(runge_kutta));
    return found;
}

PatternFit MethodSearch::best_fit(const LocalErrors& local, const Errors& misses,
                                  const Errors& pattern) const {
    PatternFit best{.held_out = HUGE_VALL};
    for (std::vector<Errors> group : rivals) {
        if (!pattern.empty()) group.push_back(pattern);
        const PatternFit fit = fit_patterns(misses, std::move(group), local.is_fitted());
        // Of two about equal, the first has fewer free numbers.
        if (fit.held_out < best.held_out / 2 && (pattern.empty() || fit.last_length > 0)) best = fit;
    }
    return best;
}

}  // namespace ulpine::detail::validation
