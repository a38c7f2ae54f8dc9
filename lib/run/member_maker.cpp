#include "lib/run/member_maker.hpp"

#include <algorithm>

#include "lib/expr/suggest.hpp"
#include "lib/expr/transform.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/integrate/regular_start.hpp"
#include "lib/run/detail/common_equations.hpp"
#include "precision/errors.hpp"

namespace ulpine {

MemberMaker::MemberMaker(const Job& job, std::vector<std::string> varied, bool with_invariants, long samples,
                         std::vector<Expr> at)
    : first_{0, job.problem, job.settings},
      varied_(std::move(varied)),
      with_invariants_(with_invariants),
      samples_(samples),
      at_(std::move(at)) {
    const std::vector<Parameter>& parameters = job.problem.parameters;
    for (const std::string& name : varied_) {
        const auto found = std::ranges::find(parameters, name, &Parameter::name);
        if (found == parameters.end()) throw InputError("unknown parameter " + in_quotes(name));
        positions_.push_back(found - parameters.begin());
    }
    if (!job.settings.until) throw InputError("run.until: is missing");
    if (!with_invariants) first_.problem.invariants.clear();
    const System& system = job.problem.system;
    times_vary_ = system.start.has_parameters() || job.settings.until->has_parameters() ||
                  std::ranges::any_of(at_, &Expr::has_parameters);
    first_.times = times_of(first_, at_);
    reads_time_ = !detail::starts_regularly_anywhere(system);
    if (!with_invariants) find_what_varies();
}

// Each varied parameter becomes a variable past the system's own, which shows wherever it has an effect.
void MemberMaker::find_what_varies() try {
    const RunSettings& settings = first_.settings;
    for (const std::optional<Expr>& setting :
         {settings.step, settings.tolerance, settings.absolute_tolerance}) {
        if (setting && setting->has_parameters()) return;
    }
    const int size = first_.problem.system.size();
    std::map<std::string, Expr> unknowns;
    for (int k = 0; k < std::ssize(varied_); ++k) unknowns[varied_[k]] = Expr::variable(size + k);
    const Problem general = with_parameters(first_.problem, unknowns);
    if (!integration_chart(general, settings.formulation).reported.empty()) return;
    if (info_of(settings.method).pusher) return;  // it reads the particle's units too

    std::vector<Expr> parts = general.system.derivatives;
    parts.push_back(general.system.start);
    for (const Event& event : general.system.events) {
        parts.insert(parts.end(), {event.when, event.every.value_or(0)});
        parts.insert(parts.end(), event.at.begin(), event.at.end());
        for (const Assignment& assignment : event.set) parts.push_back(assignment.value);
    }
    const auto is_unknown = [&](const Expr& e) {
        return e.kind() == Expr::Kind::variable && e.index() >= size;
    };
    has_common_equations_ =
        std::ranges::none_of(parts, [&](const Expr& part) { return has_part(part, is_unknown); });

    ParameterBinding binding(general.parameters);
    std::vector<Expr> bound = first_.problem.system.initial;
    for (Expr& value : bound) value = binding(value);
    start_follows_formulas_ = fingerprint(bound, "") == fingerprint(general.system.initial, "");
} catch (const InputError&) {
    has_common_equations_ = false;  // something needs a parameter's very value
}

EnsembleMember MemberMaker::operator()(long index, std::span<const Expr> values) const {
    EnsembleMember member = first_;
    member.index = index;
    member.place = "member " + std::to_string(index);
    try {
        has_common_equations_&& start_follows_formulas_ ? bind_start(member, values)
                                                        : bind_all(member, values);
        member.has_common_equations = has_common_equations_ && starts_regularly(member);
    } catch (const InputError& error) {
        throw InputError(member.place + ": " + error.what());
    }
    return member;
}

void MemberMaker::bind_all(EnsembleMember& member, std::span<const Expr> values) const {
    std::map<std::string, Expr> named;
    for (std::size_t k = 0; k < varied_.size(); ++k) named[varied_[k]] = values[k];
    member.problem = with_parameters(std::move(member.problem), named);
    if (!with_invariants_) member.problem.invariants.clear();
    ParameterBinding binding(member.problem.parameters);
    RunSettings& settings = member.settings;
    for (std::optional<Expr>* setting : {&settings.step, &settings.tolerance, &settings.absolute_tolerance}) {
        if (*setting) *setting = binding(**setting).folded();
    }
    bind_times(member, binding);
}

void MemberMaker::bind_start(EnsembleMember& member, std::span<const Expr> values) const {
    Problem& problem = member.problem;
    for (std::size_t k = 0; k < positions_.size(); ++k) problem.parameters[positions_[k]].value = values[k];
    ParameterBinding binding(problem.parameters);
    const auto bind = [&](Expr& expression) { expression = binding(expression).folded(); };
    std::ranges::for_each(problem.system.initial, bind);
    bind(problem.system.start);
    if (problem.particle) {
        Particle& particle = *problem.particle;
        for (Expr* constant :
             {&particle.mass, &particle.charge, &particle.field_unit, &particle.length_unit, &particle.gamma})
            bind(*constant);
    }
    bind_times(member, binding);
}

bool MemberMaker::starts_regularly(const EnsembleMember& member) const {
    if (!reads_time_) return true;
    const RegularStart start =
        regular_start(member.problem.system, member.settings.until.value(), member.settings.precision.bits);
    return start.derivatives.empty() && start.fault.empty();
}

void MemberMaker::bind_times(EnsembleMember& member, ParameterBinding& binding) const {
    if (!times_vary_) return;
    member.settings.until = binding(member.settings.until.value()).folded();
    std::vector<Expr> at = at_;
    for (Expr& time : at) time = binding(time).folded();
    member.times = times_of(member, std::move(at));
}

SampleTimes MemberMaker::times_of(const EnsembleMember& member, std::vector<Expr> at) const {
    const Expr start = member.problem.system.start.folded(), end = member.settings.until.value().folded();
    if (samples_ > 0) return SampleTimes::evenly(start, end, samples_);
    return at.empty() ? SampleTimes() : SampleTimes::at(start, end, std::move(at));
}

}  // namespace ulpine
