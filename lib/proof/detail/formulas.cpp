#include "lib/proof/detail/formulas.hpp"

#include <algorithm>

namespace ulpine::detail::proof {
namespace {

// Beyond so many undecided switches, the others take all their values at once.
constexpr std::size_t most_assumptions = 8;

bool is_arithmetic(Op op) { return op <= Op::divide || op == Op::negate; }

// The values that have this sign, or are zero.
Interval with_sign(const Interval& values, int sign) {
    return intersection(values, {Mpfr(sign < 0 ? -HUGE_VAL : 0), Mpfr(sign > 0 ? HUGE_VAL : 0)});
}

// Each of the two tightens the other. The interval takes over where a function has no series or is flat.
Enclosure tightened(Model model, const Interval& range, const ModelArithmetic& arithmetic) {
    if (Model flat = arithmetic.constant(to_ball(range)); flat.remainder <= model.remainder)
        return {std::move(flat), range};
    Interval tighter = intersection(range, model.range());
    return {std::move(model), std::move(tighter)};
}

}  // namespace

Formulas::Formulas(int variable_count, std::span<const Expr> expressions, ConstantEvaluator& constants,
                   bool ranges)
    : tape_(variable_count) {
    for (const Expr& expression : expressions) results_.push_back(tape_.add(expression));
    constants_.resize(tape_.slot_count());
    for (int slot = 0; slot < tape_.slot_count(); ++slot) {
        if (tape_.content(slot).is_constant())
            constants_[slot] = constants.enclose(tape_.content(slot), WorkingBits::current());
    }
    needs_range_.resize(tape_.slot_count());
    for (const int result : results_) needs_range_[result] = ranges;
    for (auto step = tape_.instructions().rbegin(); step != tape_.instructions().rend(); ++step) {
        if (!is_arithmetic(step->op)) needs_range_[step->result] = true;
        if (needs_range_[step->result]) needs_range_[step->left] = true;
        if (needs_range_[step->result] || step->op == Op::divide) needs_range_[step->right] = true;
    }
}

std::vector<Expr> Formulas::functions() const {
    std::vector<Expr> terms;
    for (const auto& [op, result, left, right] : tape_.instructions()) {
        if (!is_arithmetic(op)) terms.push_back(tape_.content(result));
    }
    return terms;
}

template <class Value>
void Formulas::note_faults(int slot, const Interval& range, Evaluation<Value>& evaluation) const {
    if (range.is_empty() && !evaluation.undefined) evaluation.undefined = tape_.content(slot);
    if (range.doubtful && !evaluation.doubtful) evaluation.doubtful = tape_.content(slot);
    if (!range.is_bounded() && !evaluation.unbounded) evaluation.unbounded = tape_.content(slot);
}

Evaluation<Interval> Formulas::over_box(std::span<const Interval> inputs) const {
    Evaluation<Interval> all;
    Assumptions assumed;
    add_cases(inputs, assumed, all);
    // A term that has no value in one case may have one in another.
    if (all.undefined && !assumed.empty() && std::ranges::none_of(all.values, &Interval::is_empty))
        all.doubtful = std::exchange(all.undefined, std::nullopt);
    return all;
}

void Formulas::add_cases(std::span<const Interval> inputs, Assumptions& assumed,
                         Evaluation<Interval>& all) const {
    std::vector<Interval> slots = constants_;
    const auto assumption = [&](int slot) {
        return std::ranges::find(assumed, slot, &Assumptions::value_type::first);
    };
    const auto set = [&](int slot, const Interval& values) {
        const auto found = assumption(slot);
        slots[slot] = found == assumed.end() ? values : with_sign(values, found->second);
        return !slots[slot].is_empty() || values.is_empty();  // else the assumptions contradict each other
    };
    for (int slot = 0; slot < std::ssize(inputs); ++slot) {
        if (!set(slot, inputs[slot])) return;
    }
    for (const auto& [op, result, left, right] : tape_.instructions()) {
        const bool is_sign = op == Op::sign || op == Op::signum;
        const bool known = is_sign && assumption(left) != assumed.end();
        const Interval& argument = known ? Interval::of(Rational(assumption(left)->second)) : slots[left];
        if (!set(result, enclose(op, known ? argument : slots[left], slots[right]))) return;
        if (!is_sign || slots[left].sign() != 0 || slots[left].is_zero() || known || slots[left].is_empty() ||
            assumed.size() >= most_assumptions)
            continue;
        // max(0, u) switches on -u, and must then see u with its sign.
        const auto source = std::ranges::find(tape_.instructions(), left, &Instruction::result);
        const bool negates = source != tape_.instructions().end() && source->op == Op::negate;
        const std::size_t count = assumed.size();
        for (const int sign : {-1, 0, 1}) {
            if ((sign < 0 && slots[left].low == 0) || (sign > 0 && slots[left].high == 0)) continue;
            assumed.resize(count);
            assumed.emplace_back(left, sign);
            if (negates) assumed.emplace_back(source->left, -sign);
            add_cases(inputs, assumed, all);
        }
        return;
    }
    for (int slot = 0; slot < tape_.slot_count(); ++slot) note_faults(slot, slots[slot], all);
    const bool first = all.values.empty();
    all.values.resize(results_.size());
    for (std::size_t i = 0; i < results_.size(); ++i)
        all.values[i] = first ? slots[results_[i]] : hull(all.values[i], slots[results_[i]]);
}

Evaluation<Enclosure> Formulas::over_step(std::span<const Enclosure> inputs,
                                          const ModelFunctions& arithmetic) const {
    Evaluation<Enclosure> evaluation;
    std::vector<Model> models(tape_.slot_count());
    std::vector<Interval> ranges(tape_.slot_count());
    std::vector<std::optional<Model>> reciprocals(tape_.slot_count());
    for (int slot = 0; slot < tape_.slot_count(); ++slot) {
        const bool given = slot < std::ssize(inputs);
        if (given || tape_.content(slot).is_constant())
            models[slot] =
                given ? arithmetic.cut(inputs[slot].model) : arithmetic.constant(to_ball(constants_[slot]));
        if (given && needs_range_[slot]) {
            ranges[slot] = intersection(inputs[slot].range, inputs[slot].model.range());
        } else if (tape_.content(slot).is_constant()) {
            note_faults(slot, ranges[slot] = constants_[slot], evaluation);
        }
    }
    for (const auto& [op, result, left, right] : tape_.instructions()) {
        const Model &a = models[left], &b = models[right];
        if (op == Op::divide && !reciprocals[right]) {
            const Interval range = Interval::of(Rational(1)) / ranges[right];
            note_faults(result, range, evaluation);
            reciprocals[right] = tightened(arithmetic.reciprocal(b, ranges[right]), range, arithmetic).model;
        }
        Interval& range = ranges[result];
        if (needs_range_[result])
            note_faults(result, range = enclose(op, ranges[left], ranges[right]), evaluation);
        if (!evaluation.is_defined()) return evaluation;
        Model& model = models[result];
        switch (op) {
            case Op::add: model = arithmetic.sum(a, b); break;
            case Op::subtract: model = left == right ? Model() : arithmetic.difference(a, b); break;
            case Op::multiply: model = arithmetic.product(a, b); break;
            case Op::divide: model = arithmetic.product(a, *reciprocals[right]); break;
            case Op::negate: model = arithmetic.negated(a); break;
            default: model = arithmetic.apply(op, a, ranges[left], b);
        }
        if ((op == Op::power || op == Op::cbrt) && range.high <= 0 && range.low < 0)
            model = arithmetic.negated(model);
        if (!needs_range_[result]) continue;
        Enclosure both = tightened(std::move(model), range, arithmetic);
        model = std::move(both.model);
        range = std::move(both.range);
    }
    for (const int result : results_) evaluation.values.push_back({models[result], ranges[result]});
    return evaluation;
}

}  // namespace ulpine::detail::proof
