#include "studies/series/detail/expander.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/frozen_tape.hpp"
#include "lib/series/faulty_term.hpp"
#include "lib/series/generic_kernel.hpp"
#include "precision/apply.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_series_study {
namespace {

System without_events(System system) {
    system.events.clear();
    return system;
}

template <class T>
T from_constant(const Expr& constant, ConstantEvaluator& round) {
    if constexpr (std::same_as<T, Exact>) {
        return Exact(constant);
    } else {
        return round(constant, WorkingBits::current());
    }
}

Mpfr operate(Op op, const Mpfr& a, const Mpfr& b) { return ulpine::apply(op, a, b); }

Exact operate(Op op, const Exact& a, const Exact& b) {
    if (!a.expression().is_constant() || !b.expression().is_constant()) {
        const bool vanishes = op == Op::multiply ? a == 0 || b == 0 : op == Op::divide && a == 0;
        return vanishes ? Exact(0) : Exact::unknown();
    }
    try {
        if (op == Op::signum) return constant_sign(a.expression());
        if (op == Op::sign) return constant_sign(a.expression()) < 0 ? -1 : 1;
        return Exact(combine(op, a.expression(), b.expression()));
    } catch (const InputError&) {
        return Exact::unknown();  // nested too deep to keep its form
    }
}

}  // namespace

Expander::Expander(const System& system, int direction)
    : system_(without_events(system)),
      direction_(direction),
      switches_(watched_functions(system_)),
      plan_(make_series_plan(system_.derivatives, switches_, true)),
      branches_(plan_.tape, switches_) {}

template <class T>
SeriesPoint<T> Expander::start() const {
    ConstantEvaluator round;
    SeriesPoint<T> point{from_constant<T>(system_.start, round), {}};
    for (const Expr& value : system_.initial) point.values.push_back(from_constant<T>(value, round));
    return point;
}

template <class T>
void Expander::evaluate(std::vector<T>& slots, const std::vector<bool>& held) const {
    for (const auto& [op, result, left, right] : plan_.tape.instructions()) {
        if (held[result]) continue;
        // Rounding can hide a zero that is exact.
        if (std::same_as<T, Exact> && op == Op::divide && slots[right] == 0)
            throw IntegrationError("'" + to_text(plan_.tape.content(result), system_.names) +
                                   "' is not finite");
        slots[result] = operate(op, slots[left], slots[right]);
    }
    if constexpr (std::same_as<T, Mpfr>) {
        const std::string cause = singular_term(plan_, slots.data(), system_.names);
        if (!cause.empty()) throw IntegrationError(cause);
    }
}

// A sign() whose argument starts at zero takes the side to which that argument first moves. Each pass
// settles one more level of nesting.
template <class T>
void Expander::choose_sides(std::vector<T>& slots, std::vector<bool>& held) const {
    constexpr int probed_order = 8;
    const auto at_kink = [&](int i) { return slots[plan_.output_slots[plan_.first_function + i]] == 0; };
    const auto count = static_cast<int>(switches_.size());
    bool any = false;
    for (int i = 0; i < count; ++i) any = any || at_kink(i);
    for (int pass = 0; any && pass < 3; ++pass) {
        SeriesTable<T> table(plan_.program);
        table.expand(slots.data(), probed_order + 1, T(direction_));
        for (int i = 0; i < count; ++i) {
            const int series = plan_.program.outputs[plan_.first_function + i];
            int k = 1;
            while (k < probed_order && table.at(series, k) == 0) ++k;
            for (const Instruction& user : branches_.of(i)) {
                held[user.result] = at_kink(i);
                if (at_kink(i))
                    slots[user.result] = operate(user.op, table.at(series, k), table.at(series, k));
            }
        }
        evaluate(slots, held);
    }
}

template <class T>
SeriesRows<T> Expander::expand(const SeriesPoint<T>& point, int order) const {
    const Tape& tape = plan_.tape;
    std::vector<int> outputs;
    for (int output = 0; output < static_cast<int>(plan_.output_slots.size()); ++output) {
        if (output < system_.size() || output >= plan_.first_auxiliary) outputs.push_back(output);
    }
    std::vector<T> slots(tape.slot_count(), T(0));
    std::vector<bool> held(slots.size());
    ConstantEvaluator round;
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (tape.content(slot).is_constant()) slots[slot] = from_constant<T>(tape.content(slot), round);
    }
    slots[tape.time_slot()] = point.time;
    for (std::size_t i = 0; i < point.values.size(); ++i) {
        slots[plan_.output_slots[outputs[i]]] = point.values[i];
        held[plan_.output_slots[outputs[i]]] = true;
    }
    evaluate(slots, held);
    choose_sides(slots, held);

    // Only the variables get the table's last order.
    SeriesTable<T> table(plan_.program);
    table.expand(slots.data(), order + 1, T(1));
    SeriesRows<T> rows;
    rows.reserve(outputs.size());
    for (const int output : outputs) {
        const T* first = &table.at(plan_.program.outputs[output], 0);
        rows.emplace_back(first, first + order + 1).front() = slots[plan_.output_slots[output]];
    }
    return rows;
}

SeriesRows<Mpfr> Expander::expand_at_start(int order, int bits) const {
    const WorkingBits width(bits);
    return expand(start<Mpfr>(), order);
}

double operation_work(int bits) { return 1 + std::pow(bits / 256.0, 1.4); }

double Expander::work(int order, int bits) const {
    const SeriesProgram& program = plan_.program;
    // The weight of a stored number also bounds the memory.
    double linear = 16.0 * program.series_count;
    for (const auto& row : program.rows) linear += static_cast<double>(row.terms.size());
    double functions = 0;
    for (const Instruction& instruction : plan_.tape.instructions())
        functions +=
            instruction.op == Op::power || instruction.op == Op::angle || instruction.op > Op::sqrt ? 100 : 4;
    const double products = 0.5 * order * static_cast<double>(program.convolutions.size());
    return ((order + 1) * (linear + products) + functions) * operation_work(bits);
}

template SeriesPoint<Mpfr> Expander::start() const;
template SeriesPoint<Exact> Expander::start() const;
template SeriesRows<Mpfr> Expander::expand(const SeriesPoint<Mpfr>&, int) const;
template SeriesRows<Exact> Expander::expand(const SeriesPoint<Exact>&, int) const;

}  // namespace ulpine::detail::inline of_series_study
