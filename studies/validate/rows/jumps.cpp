#include "studies/validate/rows/jumps.hpp"

#include "lib/kernels/bound_tape.hpp"
#include "lib/reference/solution.hpp"

namespace ulpine::detail::validation {

Jumps::Jumps(const Problem& problem, const Expr& until, const ReferenceOptions& options,
             const Progress& progress) {
    if (!problem.system.has_resets()) return;
    const Expr margin = (until - problem.system.start) / 1'000'000;
    reach_ = abs(evaluate(margin, 64));
    Job job;
    job.problem = problem;
    job.problem.system.keep_only_resets();
    job.settings.until = until + margin;
    const System& system = job.problem.system;
    const ReferenceSolution solution = reference_solution(job, options, {}, progress);
    const WorkingBits width(solution.bits);
    Rounder<Mpfr> round;
    std::vector<Functions<Mpfr>> resets;
    resets.reserve(system.events.size());
    for (const Event& event : system.events)
        resets.emplace_back(system.size(), event.state_after(system.size()), round);
    for (const auto& [event, at] : solution.events) {
        std::vector<Mpfr> before(system.size());
        std::ranges::transform(at.state, before.begin(), &CheckedValue::value);
        resets[event].evaluate({at.t.value, Mpfr(0)}, before.data());
        if (jumps_.empty() || jumps_.back().time != at.t.value)
            jumps_.push_back({at.t.value, std::vector<Mpfr>(system.size())});
        for (int i = 0; i < system.size(); ++i) jumps_.back().change[i] += resets[event][i] - before[i];
    }
    is_forward_ = constant_sign(margin) >= 0;
    tie_ = ldexp(reach_, -solution.bits / 2);
    if (!is_forward_) std::ranges::reverse(jumps_);
}

void Jumps::choose_side(const Mpfr& time, std::span<const int> variables, std::span<const Mpfr> values,
                        std::vector<Mpfr>& reference) const {
    if (jumps_.empty()) return;
    const auto jump = std::ranges::lower_bound(jumps_, time - reach_, std::less(), &Jump::time);
    if (jump == jumps_.end() || jump->time > time + reach_) return;
    // A row at the very time has the reference after the reset.
    const bool is_after = is_forward_ ? time >= jump->time - tie_ : time <= jump->time + tie_;
    Mpfr share, weight;  // of the jump, in the row's errors
    for (std::size_t k = 0; k < variables.size(); ++k) {
        const Mpfr& change = jump->change[variables[k]];
        share += (values[k] - reference[variables[k]]) * change;
        weight += change * change;
    }
    if ((is_after ? -2 : 2) * share <= weight) return;
    for (std::size_t i = 0; i < reference.size(); ++i)
        reference[i] += is_after ? -jump->change[i] : jump->change[i];
}

}  // namespace ulpine::detail::validation
