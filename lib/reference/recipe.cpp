#include "lib/reference/recipe.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/reference/metric.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

std::string shell_word(const std::string& text) {
    if (text.find_first_not_of("0123456789.eE+-/") == std::string::npos) return text;
    std::string word = "'";
    for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
    return word + "'";
}

}  // namespace

double StepSize::log10() const { return log10_of(evaluate(value, 53)); }

std::string StepSize::decimal(int bits) const {
    std::string brief = to_decimal(evaluate(value, 128));
    return brief.size() < 25 ? brief : to_decimal(evaluate(value, std::max(bits, 53)));
}

StepSize short_step(double log10_size) {
    const double exponent = std::floor(log10_size + 1e-9);
    const double leading = std::pow(10, log10_size + 1e-9 - exponent);
    const int tenths = leading < 3 ? 5 * static_cast<int>(2 * leading) : 10 * static_cast<int>(leading);
    const std::string text = std::to_string(tenths) + "e" + std::to_string(std::lround(exponent) - 1);
    return {Expr(text.c_str()), to_decimal(from_decimal(text, 128))};
}

RunSettings Recipe::settings(const Job& job) const {
    RunSettings chosen;
    chosen.until = job.settings.until;
    chosen.tether = job.settings.tether;
    chosen.formulation = job.settings.formulation;
    chosen.precision = precision;
    chosen.arithmetic = arithmetic;
    chosen.method = method;
    chosen.numbers = numbers;
    chosen.staggered = job.settings.staggered;
    chosen.tolerance = tolerance;
    if (step) chosen.step = step->value;
    if (method == Method::ps && order > 0) chosen.order = order;
    chosen.keeps_stages = info_of(method).has_stages && order > 0;
    if (chosen.keeps_stages) chosen.stages = info_of(method).stages_at(order);
    return chosen;
}

std::string Recipe::method_label() const {
    const MethodInfo& info = info_of(method);
    if (!info.has_stages) return info.label;
    return info.label + " (" + std::to_string(info.stages_at(order)) +
           (info.stages_at(order) == 1 ? " stage)" : " stages)");
}

std::string Recipe::flags(const RunSettings& given) const {
    std::string text = "--precision " + precision.name();
    text.append(" --arithmetic ")
        .append(name_of(arithmetic))
        .append(" --method ")
        .append(info_of(method).digest.empty() ? info_of(method).name : shell_word(info_of(method).name));
    const auto keys = changed_keys(numbers);
    for (const auto& [key, value] : keys) text.append(" --set run.").append(key).append("=").append(value);
    for (const auto& [key, value] : changed_keys(given.numbers)) {
        if (std::ranges::count(keys, key, [](const auto& entry) { return entry.first; }) == 0)
            text.append(" --set run.").append(key).append("=");
    }
    if (method == Method::ps && order > 0) text += " --order " + std::to_string(order);
    if (info_of(method).has_stages)
        text += " --set run.stages=" + std::to_string(info_of(method).stages_at(order));
    if (step || given.step) text += " --step " + (step ? shell_word(step->text) : "adaptive");
    if (method == Method::ps && order == 0 && given.order) text += " --set run.order=";
    if (!step && given.absolute_tolerance) text += " --set run.absolute_tolerance=";
    if (tolerance) text += " --tolerance " + to_decimal(evaluate(*tolerance, 128));
    return text;
}

std::string identity_of(const Recipe& recipe) {
    return recipe.flags() + info_of(recipe.method).digest +
           (recipe.step ? " " + fingerprint({&recipe.step->value, 1}, "value") : "");
}

std::string identity_of(const Job& job, const std::string& metric) {
    const std::optional<Expr> invariant = metric_value(job.problem, metric);
    return "floor 1 " + fingerprint(job.problem) + " " +
           fingerprint({&job.settings.until.value(), 1}, "value") + " " +
           (invariant ? fingerprint({&*invariant, 1}, "value") : metric) +
           (job.settings.tether ? " tethered " : " free ") +
           std::to_string(static_cast<int>(job.settings.formulation)) +
           (job.settings.staggered ? " staggered" : "");
}

int runge_kutta_order(Method method, int stages) { return info_of(method).order_at(stages); }

Problem without_observers(Problem problem) {
    problem.invariants.clear();
    std::erase_if(problem.system.events, std::mem_fn(&Event::is_observer));
    return problem;
}

Expr span_of(const Job& job) {
    const Expr span = job.settings.until.value() - job.problem.system.start;
    const int direction = constant_sign(span);
    if (direction == 0) throw InputError("run.until: is the start time, so there is no error to measure");
    return direction * span;
}

}  // namespace ulpine
