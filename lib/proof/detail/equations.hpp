#pragma once

#include <map>
#include <memory>

#include "lib/expr/transform.hpp"
#include "lib/integrate/system.hpp"
#include "lib/proof/detail/formulas.hpp"

namespace ulpine::detail::proof {

// Equations with what a proof needs of them.
struct Equations {
    // `functions` are watched for their signs. Their rates are by the clock if `direction` is the sign of the
    // span.
    Equations(std::vector<Expr> derivatives, const std::vector<Expr>& functions, int direction,
              ConstantEvaluator& constants);

    std::vector<Expr> expressions;
    std::vector<JacobianEntry> entries;
    Formulas slopes;
    Formulas jacobian;  // the entries, then each term of the slopes that has a domain
    Formulas watched;
    Formulas rates;
};

// The state after an event, from that before it.
struct Reset {
    Reset(const std::vector<Expr>& state, ConstantEvaluator& constants);

    std::vector<JacobianEntry> entries;
    Formulas values;
    Formulas jacobian;  // the entries, then the switches in the values
};

// A system as it was typed, and as it is while each of its switches keeps one value. The watched functions
// are the events, then the arguments of the switches. A floor has two: its argument's distances from the
// whole numbers on either side.
class SwitchedSystem {
public:
    SwitchedSystem(const System& system, int direction, ConstantEvaluator& constants);

    const std::vector<Expr>& functions() const { return functions_; }
    const Equations& typed() const { return *typed_; }

    // The signs of the watched functions, which have these values in the box, and then the floors.
    std::vector<int> sides_in(std::span<const Interval> box, std::span<const Interval> watched) const;
    const Reset& reset(int event);

    // Smooth equations that hold on these sides. Null if they divide by zero.
    std::shared_ptr<const Equations> frozen(std::span<const int> sides);

private:
    using Memo = std::unordered_map<const void*, Expr>;
    Expr frozen(const Expr& expression, std::span<const int> sides, Memo& memo);

    const System& system_;
    int direction_;
    ConstantEvaluator& constants_;
    Tape tape_;
    std::vector<Expr> functions_;
    std::map<int, std::size_t> function_in_slot_, floor_in_slot_;
    std::optional<Formulas> floors_;
    std::map<int, Reset> resets_;
    std::shared_ptr<const Equations> typed_;
    std::map<std::vector<int>, std::shared_ptr<const Equations>> known_;
};

}  // namespace ulpine::detail::proof
