#include "lib/integrate/regular_start.hpp"
#include "lib/run/integration_in.hpp"

namespace ulpine {

void detail::check_request(const Problem& problem, const RunSettings& settings, bool is_emulated_type) {
    const System& system = problem.system;
    const auto require = [](bool condition, const char* message) {
        if (!condition) throw InputError(message);
    };
    const auto in_range = [](std::optional<int> value, int highest) {
        return !value || (*value >= 1 && *value <= highest);
    };
    require(system.size() > 0 && system.initial.size() == system.derivatives.size() &&
                system.names.size() == system.derivatives.size(),
            "a problem needs a name, an equation and an initial value for each variable");
    require(settings.until.has_value(), "run.until: is missing");
    if (const MethodInfo& method = info_of(settings.method); !method.adapts && !settings.step)
        throw InputError("run.step: is missing; " + method.name + " needs a fixed step, here or with --step");
    require(in_range(settings.order, StepSettings::order_limit) &&
                in_range(settings.max_order, StepSettings::order_limit),
            "run.order: is out of range");
    require(in_range(settings.stages, StepSettings::stage_limit), "run.stages: is out of range");
    require(!settings.tolerance || constant_sign(*settings.tolerance) > 0, "run.tolerance: must be positive");
    require(settings.step_factor > 0 && settings.step_factor <= 1,
            "step_factor must be above 0 and at most 1");
    require(is_emulated_type || !is_emulated(settings.precision, settings.numbers),
            "a scalar type of your own has no other format, rounding, flushing or state precision");
    require_fit(settings.method, problem, settings.formulation);
}

Chart detail::chart_for(const Problem& problem, const RunSettings& settings, int bits) {
    Chart chart = integration_chart(problem, settings.formulation);
    const Expr& until = settings.until.value();
    if (!info_of(settings.method).pusher) {
        // A fixed step must not depend on the precision, or no study could tell truncation from round-off.
        const int order = settings.method == Method::ps ? settings.order.value_or(bits / 4) + 2 : 0;
        RegularStart start =
            settings.step ? regular_first_step(chart.system, until, *settings.step, std::max(order, 24))
                          : regular_start(chart.system, until, bits);
        if (!start.derivatives.empty()) chart.system.derivatives = std::move(start.derivatives);
        chart.start_fault = std::move(start.fault);
    }
    if (info_of(settings.method).pusher) {
        LorentzForm& form = chart.system.lorentz.emplace(lorentz_form(problem.particle.value()));
        const std::vector<Expr>& derivatives = chart.system.derivatives;
        form.fields.insert(form.fields.end(), derivatives.begin() + particle_size, derivatives.end());
    }
    return chart;
}

void Integration::set_state(std::span<const Mpfr> /*state*/) {
    throw InputError("this integration cannot set its state");
}

std::unique_ptr<Integration> start_integration(const Problem& problem, const RunSettings& settings,
                                               IntegrationHooks hooks) {
    if (is_emulated(settings.precision, settings.numbers) || settings.input_arithmetic) {
        RunSettings plain = settings;
        plain.arithmetic = Arithmetic::plain;
        return Emulation::fits_double(settings.precision, settings.numbers)
                   ? start_integration_in<Emulated<double>>(problem, plain, std::move(hooks))
                   : start_integration_in<Emulated<Mpfr>>(problem, plain, std::move(hooks));
    }
    switch (settings.precision.kind) {
        case ScalarKind::binary32: return start_integration_in<float>(problem, settings, std::move(hooks));
        case ScalarKind::binary64: return start_integration_in<double>(problem, settings, std::move(hooks));
        case ScalarKind::extended:
            return start_integration_in<LongDouble>(problem, settings, std::move(hooks));
        case ScalarKind::double_double:
            return start_integration_in<DoubleDouble>(problem, settings, std::move(hooks));
        case ScalarKind::binary128:
            return start_integration_in<Float128>(problem, settings, std::move(hooks));
        default: return start_integration_in<Mpfr>(problem, settings, std::move(hooks));
    }
}

}  // namespace ulpine
