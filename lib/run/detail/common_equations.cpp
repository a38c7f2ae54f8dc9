#include "lib/run/detail/common_equations.hpp"

#include <algorithm>

#include "lib/expr/tape.hpp"

namespace ulpine::detail::inline of_run {
namespace {

struct IsCopy {
    bool operator()(const Expr& a, const Expr& b) const { return a.identity() == b.identity(); }
    bool operator()(const std::optional<Expr>& a, const std::optional<Expr>& b) const {
        return a && b ? (*this)(*a, *b) : !a && !b;
    }
    bool operator()(const Assignment& a, const Assignment& b) const {
        return a.variable == b.variable && (*this)(a.value, b.value);
    }
    bool operator()(const Event& a, const Event& b) const {
        const auto& [name, when, direction, stop, set, at, every] = a;
        return name == b.name && (*this)(when, b.when) && direction == b.direction && stop == b.stop &&
               (*this)(set, b.set) && (*this)(at, b.at) && (*this)(every, b.every);
    }
    template <class Item>
    bool operator()(const std::vector<Item>& a, const std::vector<Item>& b) const {
        return std::equal(a.begin(), a.end(), b.begin(), b.end(), *this);
    }
};
constexpr IsCopy is_copy;

// The bindings stop compiling when a member is added.
bool is_same_system(const System& a, const System& b) {
    const auto& [names, derivatives, initial, start, events, lorentz, functor] = a;
    return names == b.names && is_copy(derivatives, b.derivatives) && initial.size() == b.initial.size() &&
           is_copy(start, b.start) && is_copy(events, b.events) && !lorentz && !b.lorentz && !functor &&
           !b.functor;
}

bool is_same_stepping(const StepSettings& a, const StepSettings& b) {
    const auto& [method, arithmetic, until, step, order, max_order, tolerance, absolute_tolerance, stages,
                 tether, input_bits, step_factor, requires_uniqueness, numbers, staggered, input_arithmetic,
                 keeps_stages, coinciding_bits] = a;
    return method == b.method && arithmetic == b.arithmetic && until && b.until && is_copy(step, b.step) &&
           order == b.order && max_order == b.max_order && is_copy(tolerance, b.tolerance) &&
           is_copy(absolute_tolerance, b.absolute_tolerance) && stages == b.stages && tether == b.tether &&
           input_bits == b.input_bits && step_factor == b.step_factor &&
           requires_uniqueness == b.requires_uniqueness && numbers == b.numbers && staggered == b.staggered &&
           !input_arithmetic && !b.input_arithmetic && keeps_stages == b.keeps_stages &&
           coinciding_bits == b.coinciding_bits;
}

}  // namespace

bool starts_regularly_anywhere(const System& system) {
    Tape tape(system.size());
    for (const Expr& derivative : system.derivatives) tape.add(derivative);
    return !tape.reads_time();
}

bool has_same_equations(const Job& a, const Job& b) {
    return is_same_system(a.problem.system, b.problem.system) && is_same_stepping(a.settings, b.settings) &&
           a.settings.precision == b.settings.precision && a.settings.formulation == b.settings.formulation &&
           a.problem.particle.has_value() == b.problem.particle.has_value();
}

}  // namespace ulpine::detail::inline of_run
