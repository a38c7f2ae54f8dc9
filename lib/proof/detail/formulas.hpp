#pragma once

#include <optional>

#include "lib/expr/constant.hpp"
#include "lib/expr/tape.hpp"
#include "lib/proof/detail/functions.hpp"

namespace ulpine::detail::proof {

// The values of some formulas, and the first of their terms that was at fault.
template <class Value>
struct Evaluation {
    std::vector<Value> values;
    std::optional<Expr> undefined{};  // it has no value anywhere
    std::optional<Expr> doubtful{};   // it may have none somewhere
    std::optional<Expr> unbounded{};

    bool is_defined() const { return !undefined && !doubtful; }
};

// A function over a step: a model of it, and an interval that holds its values. Either may be the tighter.
struct Enclosure {
    Model model{};
    Interval range{};
};

// Expressions of the variables and the time, which is the last input.
class Formulas {
public:
    // With `ranges`, over_step() gives the range of each result too.
    Formulas(int variable_count, std::span<const Expr> expressions, ConstantEvaluator& constants,
             bool ranges = false);

    // Where the sign of a switch is undecided, this takes each in turn.
    Evaluation<Interval> over_box(std::span<const Interval> inputs) const;

    // For expressions with no switch or angle.
    Evaluation<Enclosure> over_step(std::span<const Enclosure> inputs,
                                    const ModelFunctions& arithmetic) const;

    // The terms that have a domain.
    std::vector<Expr> functions() const;

private:
    // The sign that is assumed of a slot.
    using Assumptions = std::vector<std::pair<int, int>>;

    void add_cases(std::span<const Interval> inputs, Assumptions& assumed, Evaluation<Interval>& all) const;
    template <class Value>
    void note_faults(int slot, const Interval& range, Evaluation<Value>& evaluation) const;

    Tape tape_;
    std::vector<int> results_;
    std::vector<Interval> constants_;  // by slot
    std::vector<bool> needs_range_;    // the same
};

}  // namespace ulpine::detail::proof
