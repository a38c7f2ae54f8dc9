#include "lib/run/detail/invariant_tracker.hpp"

namespace ulpine::detail::inline of_run {

InvariantPlan::InvariantPlan(const Problem& problem, const Chart& chart) {
    Substitution in_chart([&](const Expr& leaf) {
        if (leaf.kind() == Expr::Kind::initial_value) return problem.system.initial.at(leaf.index());
        return leaf.kind() == Expr::Kind::variable && !chart.reported.empty()
                   ? chart.reported.at(leaf.index())
                   : leaf;
    });
    for (const Invariant& invariant : problem.invariants) {
        names.push_back(invariant.name);
        try {
            values.push_back(in_chart(invariant.value));
            absolute.push_back(constant_sign(at_start(problem.system, invariant.value)) == 0);
        } catch (const InputError&) {
            // It has no value at the start. The run reports a singular start better than this could.
            values.resize(names.size(), invariant.value);
            absolute.push_back(false);
        }
    }
}

}  // namespace ulpine::detail::inline of_run
