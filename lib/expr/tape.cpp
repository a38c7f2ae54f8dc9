#include "lib/expr/tape.hpp"

#include "lib/expr/transform.hpp"
#include "precision/errors.hpp"

namespace ulpine {

Tape::Tape(int variable_count) : variable_count_(variable_count) {
    for (int i = 0; i < variable_count; ++i) slot_of_number_.push_back(new_slot(Expr::variable(i)));
    slot_of_number_.push_back(new_slot(Expr::time()));
    slot_of_number_.push_back(new_slot(Expr::time_remainder()));
    pi_number_ = new_number();
}

int Tape::add(const Expr& expression) {
    const int number = number_of(expression);
    if (slot_of_number_[number] < 0) slot_of_number_[number] = new_slot(expression);
    return slot_of_number_[number];
}

int Tape::new_number() {
    slot_of_number_.push_back(-1);
    return static_cast<int>(slot_of_number_.size()) - 1;
}

int Tape::new_slot(const Expr& content) {
    contents_.push_back(content);
    return slot_count() - 1;
}

int Tape::number_of(const Expr& expression) {
    switch (expression.kind()) {
        case Expr::Kind::pi: return pi_number_;
        case Expr::Kind::time: reads_time_ = true; return time_slot();
        case Expr::Kind::time_remainder: return time_remainder_slot();
        case Expr::Kind::initial_value: throw InputError("only an invariant can use an initial value");
        case Expr::Kind::variable:
            if (expression.index() < 0 || expression.index() >= variable_count_) {
                throw InputError("variable " + std::to_string(expression.index()) + " has no equation");
            }
            return expression.index();
        case Expr::Kind::number: {
            const auto [entry, added] = fractions_.try_emplace(expression.value());
            if (added) entry->second = new_number();
            return entry->second;
        }
        case Expr::Kind::operation: break;
    }
    if (const auto found = seen_.find(expression.identity()); found != seen_.end())
        return found->second.second;
    const Expr expanded = expand_power(expression);
    const bool rewritten = expanded.identity() != expression.identity();
    const int number = rewritten ? number_of(expanded) : number_of_operation(expression);
    if (rewritten) contents_[slot_of_number_[number]] = expression;  // messages quote what the user typed
    seen_.emplace(expression.identity(), std::pair(expression, number));
    return number;
}

int Tape::number_of_operation(const Expr& expression) {
    Key key{expression.op(), number_of(expression.left()), number_of(expression.right())};
    if ((key.op == Op::add || key.op == Op::multiply) && key.left > key.right) std::swap(key.left, key.right);
    if (const auto found = operations_.find(key); found != operations_.end()) return found->second;
    const int number = new_number();
    operations_.emplace(key, number);
    if (!expression.is_constant()) {
        const int left = add(expression.left());
        const int right = add(expression.right());
        slot_of_number_[number] = new_slot(expression);
        instructions_.push_back({key.op, slot_of_number_[number], left, right});
    }
    return number;
}

}  // namespace ulpine
