#include "lib/proof/detail/equations.hpp"

#include "precision/apply.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::proof {
namespace {

constexpr std::size_t most_known_equations = 64;

std::vector<Expr> values_of(std::span<const JacobianEntry> entries, const std::vector<Expr>& further) {
    std::vector<Expr> values;
    for (const JacobianEntry& entry : entries) values.push_back(entry.value);
    values.insert(values.end(), further.begin(), further.end());
    return values;
}

std::vector<Expr> rates_of(std::span<const Expr> functions, std::span<const Expr> derivatives,
                           int direction) {
    std::vector<Expr> rates = rates_along(functions, derivatives);
    for (Expr& rate : rates) rate *= direction;
    return rates;
}

std::vector<Expr> switches_in(int size, std::span<const Expr> expressions) {
    Tape tape(size);
    for (const Expr& expression : expressions) tape.add(expression);
    std::vector<Expr> switches;
    for (const auto& [op, result, left, right] : tape.instructions()) {
        if (is_switch(op)) switches.push_back(tape.content(result));
    }
    return switches;
}

}  // namespace

Equations::Equations(std::vector<Expr> derivatives, const std::vector<Expr>& functions, int direction,
                     ConstantEvaluator& constants)
    : expressions(std::move(derivatives)),
      entries(ulpine::jacobian(expressions)),
      slopes(static_cast<int>(expressions.size()), expressions, constants),
      jacobian(static_cast<int>(expressions.size()), values_of(entries, slopes.functions()), constants),
      watched(static_cast<int>(expressions.size()), functions, constants, true),
      rates(static_cast<int>(expressions.size()), rates_of(functions, expressions, direction), constants,
            true) {}

Reset::Reset(const std::vector<Expr>& state, ConstantEvaluator& constants)
    : entries(ulpine::jacobian(state)),
      values(static_cast<int>(state.size()), state, constants),
      jacobian(static_cast<int>(state.size()),
               values_of(entries, switches_in(static_cast<int>(state.size()), state)), constants) {}

SwitchedSystem::SwitchedSystem(const System& system, int direction, ConstantEvaluator& constants)
    : system_(system), direction_(direction), constants_(constants), tape_(system.size()) {
    for (const Expr& derivative : system.derivatives) tape_.add(derivative);
    for (const Event& event : system.events) {
        tape_.add(event.when);
        functions_.push_back(event.when);
    }
    std::vector<Expr> floors;
    for (const auto& [op, result, left, right] : tape_.instructions()) {
        const Expr &argument = tape_.content(left), &value = tape_.content(result);
        if (op == Op::floor) {
            floor_in_slot_.emplace(result, floors.size());
            floors.push_back(value);
            functions_.insert(functions_.end(), {argument - value, value + 1 - argument});
        } else if ((is_switch(op) || op == Op::angle) &&
                   function_in_slot_.emplace(left, functions_.size()).second) {
            functions_.push_back(argument);
        }
    }
    typed_ = std::make_shared<Equations>(system.derivatives, functions_, direction, constants);
    floors_.emplace(system.size(), floors, constants);
}

// A floor that is not known leaves the signs of its two functions unknown.
std::vector<int> SwitchedSystem::sides_in(std::span<const Interval> box,
                                          std::span<const Interval> watched) const {
    std::vector<int> sides;
    std::ranges::transform(watched, std::back_inserter(sides), &Interval::sign);
    if (floor_in_slot_.empty()) return sides;
    for (const Interval& floor : floors_.value().over_box(box).values) {
        const bool fits = floor.is_bounded() && abs(floor.low) < INT_MAX;
        if (!fits)
            std::fill(sides.begin() + std::ssize(system_.events), sides.begin() + std::ssize(functions_), 0);
        sides.push_back(fits ? static_cast<int>(floor.low) : 0);
    }
    return sides;
}

const Reset& SwitchedSystem::reset(int event) {
    if (const auto found = resets_.find(event); found != resets_.end()) return found->second;
    return resets_.try_emplace(event, system_.events[event].state_after(system_.size()), constants_)
        .first->second;
}

std::shared_ptr<const Equations> SwitchedSystem::frozen(std::span<const int> sides) {
    if (functions_.size() == system_.events.size()) return typed_;
    if (known_.size() >= most_known_equations) known_.clear();
    const auto [entry, added] = known_.try_emplace({sides.begin() + std::ssize(system_.events), sides.end()});
    if (!added) return entry->second;
    try {
        Memo memo;
        std::vector<Expr> derivatives = system_.derivatives, functions = functions_;
        for (std::vector<Expr>* list : {&derivatives, &functions}) {
            for (Expr& expression : *list) expression = frozen(expression.folded(), sides, memo);
        }
        entry->second =
            std::make_shared<Equations>(std::move(derivatives), functions, direction_, constants_);
    } catch (const InputError&) {
        entry->second = nullptr;
    }
    return entry->second;
}

Expr SwitchedSystem::frozen(const Expr& expression, std::span<const int> sides, Memo& memo) {
    if (expression.is_constant() || expression.kind() != Expr::Kind::operation) return expression;
    if (const auto found = memo.find(expression.identity()); found != memo.end()) return found->second;
    const Op op = expression.op();
    const auto side = [&] { return sides[function_in_slot_.at(tape_.add(expression.left()))]; };
    Expr result;
    if (op == Op::floor) {
        result = sides[functions_.size() + floor_in_slot_.at(tape_.add(expression))];
    } else if (is_switch(op)) {
        result = static_cast<int>(apply<double>(op, side(), 0));
    } else {
        const Expr a = frozen(expression.left(), sides, memo), b = frozen(expression.right(), sides, memo);
        // atan2(|a|, b), by the tangent of half its complement, which is smooth through a = 0 unless b is 0
        // too.
        result = op == Op::angle ? Expr::pi() / 2 - 2 * atan(b / (sqrt(a * a + b * b) + side() * a))
                                 : combine(op, a, b);
    }
    return memo[expression.identity()] = result;
}

}  // namespace ulpine::detail::proof
