#include "lib/expr/parameter.hpp"

#include <algorithm>

#include "precision/errors.hpp"

namespace ulpine {

// A step and its operands, or a parameter and its definition. What folds to one number can be a formula of
// any depth, so nothing here recurses, not even the destructor.
struct Expr::Formula {
    Step step;
    std::vector<Expr> operands;
    std::size_t parameter = 0;

    ~Formula() {
        thread_local std::vector<Expr>* outermost = nullptr;
        if (outermost != nullptr) {
            outermost->insert(outermost->end(), operands.begin(), operands.end());
            return;
        }
        for (outermost = &operands; !operands.empty();) {
            const Expr last = std::move(operands.back());
            operands.pop_back();
        }
        outermost = nullptr;
    }
};

Expr Expr::parameter(int index, const Expr& value) {
    Expr leaf = value.folded();
    leaf.formula_.reset(new Formula{nullptr, {value}, static_cast<std::size_t>(index)});
    return leaf;
}

std::vector<Expr> Expr::deferred(Step step, std::vector<Expr> operands) {
    if (std::ranges::none_of(operands, &Expr::has_parameters)) return step(operands);
    std::vector<Expr> values;
    values.reserve(operands.size());
    for (Expr& operand : operands) {
        values.push_back(operand.folded());
        if (operand.has_parameters()) operand.node_.reset();  // a binding makes its own
    }
    std::vector<Expr> results = step(values);
    const std::shared_ptr<const Formula> formula(new Formula{std::move(step), std::move(operands)});
    for (int i = 0; i < std::ssize(results); ++i) {
        results[i].formula_ = formula;
        results[i].output_ = i;
    }
    return results;
}

Expr ParameterBinding::operator()(Expr expression) {
    const auto is_known = [&](const Expr& e) { return !e.has_parameters() || done_.contains(e.formula_); };
    const auto value_of = [&](const Expr& e) { return e.formula_ ? done_.at(e.formula_).at(e.output_) : e; };
    for (std::vector<const Expr*> pending{&expression}; !pending.empty();) {
        const Expr& next = *pending.back();
        if (is_known(next)) {
            pending.pop_back();
            continue;
        }
        const auto& [step, operands, index] = *next.formula_;
        if (!step && index < parameters_.size() && !parameters_[index].value.has_parameters()) {
            done_[next.formula_] = {parameters_[index].value};
        } else if (std::ranges::all_of(operands, is_known)) {
            std::vector<Expr> values;
            std::ranges::transform(operands, std::back_inserter(values), value_of);
            done_[next.formula_] = step ? step(values) : values;
        } else {
            for (const Expr& operand : operands) pending.push_back(&operand);
        }
    }
    expression.node_ = value_of(expression).node_;
    return expression;
}

Expr guarded(const Expr& value, bool (*test)(const Expr&), std::string message) {
    const auto check = [test, message = std::move(message)](const std::vector<Expr>& values) {
        if (values[0].is_constant() && !test(values[0])) throw InputError(message);
        return values;
    };
    return Expr::deferred(check, {value})[0];
}

}  // namespace ulpine
