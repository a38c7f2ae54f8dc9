#include "lib/integrate/sliding.hpp"

#include <unordered_set>

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"

namespace ulpine {

Surface::Surface(const Expr& argument, int variable_count)
    : argument_(argument.folded()), tape_(variable_count), form_(form_of(argument_)) {}

Surface::Form Surface::form_of(const Expr& argument) {
    if (argument.is(Op::negate) || (argument.is(Op::multiply) && argument.left().is_constant())) {
        Form form = form_of(argument.right());
        form.second *= argument.is(Op::negate) ? -1 : constant_sign(argument.left());
        return form;
    }
    if (!argument.is(Op::subtract)) return {{tape_.add(argument), -1}, 1};
    const int a = tape_.add(argument.left()), b = tape_.add(argument.right());
    return {std::minmax(a, b), a < b ? 1 : -1};
}

int Surface::orientation_of(const Expr& argument) {
    const Form form = form_of(argument);
    return form.first == form_.first ? form.second * form_.second : 0;
}

std::vector<Expr> Surface::on_side(int side, std::span<const Expr> expressions) {
    auto frozen = Substitution::of_operations(
        [&](const Expr& operation, const Expr&, const Expr&) -> std::optional<Expr> {
            const int orientation =
                operation.is(Op::sign) || operation.is(Op::signum) ? orientation_of(operation.left()) : 0;
            return orientation != 0 ? std::optional<Expr>(orientation * side) : std::nullopt;
        });
    std::vector<Expr> results(expressions.size());
    std::ranges::transform(expressions, results.begin(), std::ref(frozen));
    return results;
}

Expr Surface::rate(std::span<const Expr> derivatives) const {
    return rates_along({&argument_, 1}, derivatives)[0];
}

SlidingSystem::SlidingSystem(const System& whole, std::span<const Expr> watched,
                             std::span<const int> surfaces)
    : system(whole), functions(watched.begin(), watched.end()) {
    const int size = whole.size();
    std::vector<Expr> all = whole.derivatives;  // and then the rates
    for (const int function : surfaces) {
        Surface surface(watched[function], size);
        std::vector<int>& shared = orientations.emplace_back(watched.size());
        for (std::size_t j = whole.events.size(); j < watched.size(); ++j)
            shared[j] = surface.orientation_of(watched[j]);
        const std::vector<Expr> above = surface.on_side(1, all), below = surface.on_side(-1, all);
        const Expr rate_above = surface.rate(above), rate_below = surface.rate(below),
                   jump = rate_below - rate_above;
        landing.clear();
        Tape same(size);
        for (std::size_t i = 0; i < all.size(); ++i) {
            const bool jumps = same.add(above[i]) != same.add(below[i]);
            const Expr first = rate_below * above[i], second = rate_above * below[i];
            // A variable that the switch holds has exactly no slope.
            if (jumps) all[i] = same.add(first) == same.add(second) ? 0 : (first - second) / jump;
            if (std::cmp_less(i, size))
                landing.push_back(Expr::variable(static_cast<int>(i)) -
                                  (jumps ? (below[i] - above[i]) / jump * watched[function] : 0));
        }
        landing.insert(landing.end(), {watched[function] / jump, rate_above, rate_below});
        all.insert(all.end(), {rate_above, rate_below});
    }
    // Adding zero keeps a rate apart from any switch's argument that equals it.
    for (std::size_t i = size; i < all.size(); ++i)
        functions.push_back(Expr::unsimplified(Op::add, all[i], 0));
    Tape tape(size);
    std::unordered_set<int> known;
    for (std::size_t j = whole.events.size(); j < functions.size(); ++j) known.insert(tape.add(functions[j]));
    for (const Expr& expression : all) tape.add(expression);
    for (const Instruction& instruction : tape.instructions()) {
        if (is_switch(instruction.op) && known.insert(instruction.left).second)
            functions.push_back(tape.content(instruction.left));
    }
    system.derivatives.assign(all.begin(), all.begin() + size);
}

}  // namespace ulpine
