// The recurrences. For k >= 1 write H(a, b) for the sum of a_j b_(k-j) over 0 < j < k, and Da for the
// series k a_k. Each rule below is an identity such as c' = g a', read off at order k.

#include "lib/series/series_plan.hpp"

#include <map>
#include <optional>

#include "lib/expr/transform.hpp"
#include "lib/series/peaks.hpp"
#include "lib/series/shorten.hpp"

namespace ulpine {
namespace {

using Term = SeriesProgram::Term;
using Factor = SeriesProgram::Factor;
constexpr int no_series = SeriesProgram::none;

Term operator-(Term term) {
    term.negative = !term.negative;
    return term;
}

class PlanBuilder {
public:
    explicit PlanBuilder(int variable_count) : plan_{Tape(variable_count), {}, {}, {}, {}} {
        program().variable_count = variable_count;
        // Time takes the series after the variables, whether or not it is used.
        for (int slot = 0; slot <= variable_count; ++slot) known_[slot] = {new_series(slot)};
    }

    SeriesPlan build(std::span<const Expr> derivatives, std::span<const Expr> functions,
                     bool output_auxiliaries, bool output_steep) {
        for (const Expr& derivative : derivatives) {
            const int slot = plan_.tape.add(derivative);
            program().integrals.push_back({slot, series_of(derivative)});
        }
        std::vector<std::pair<int, int>> wanted;
        for (const Expr& function : functions)
            wanted.emplace_back(plan_.tape.add(function), positive(series_of(function)));
        if (uses_time_) program().integrals.push_back({plan_.tape.add(1), {}});

        for (int i = 0; i < program().variable_count; ++i) add_output(i, i);
        for (const auto& [slot, series] : watched_) add_output(slot, series);
        for (const auto& [watched, argument] : fading_) {
            const bool is_variable = argument.slot < program().variable_count;
            plan_.fading.push_back(
                {program().variable_count + watched,
                 is_variable ? argument.slot : static_cast<int>(plan_.output_slots.size())});
            if (!is_variable) add_output(argument.slot, argument.series);
        }
        plan_.first_function = static_cast<int>(plan_.output_slots.size());
        for (const auto& [slot, series] : wanted) add_output(slot, series);
        plan_.first_steep = static_cast<int>(plan_.output_slots.size());
        if (output_steep) add_steep_outputs();
        plan_.first_auxiliary = static_cast<int>(plan_.output_slots.size());
        if (output_auxiliaries) {
            for (const auto& [slot, series] : plan_.auxiliaries) add_output(slot, series);
        }
        for (int slot = 0; slot < plan_.tape.slot_count(); ++slot) {
            program().constant_slots.push_back(plan_.tape.content(slot).is_constant());
        }
        shorten(plan_);
        return std::move(plan_);
    }

private:
    SeriesProgram& program() { return plan_.program; }

    void add_output(int slot, int series) {
        plan_.output_slots.push_back(slot);
        program().outputs.push_back(series);
    }

    void add_steep_outputs() {
        for (const int slot : steep_slots(plan_.tape)) {
            const auto found = known_.find(slot);
            if (found == known_.end() || found->second.series == no_series) {
                plan_.hides_steep_term = true;
            } else {
                add_output(slot, positive(found->second));
            }
        }
    }

    int new_series(int slot = no_series) {
        plan_.slot_of_series.push_back(slot);
        return program().series_count++;
    }

    void define(int series, std::vector<Term> terms, Factor factor = Factor::one) {
        std::erase_if(terms, [](const Term& term) { return term.series == no_series; });
        program().rows.push_back({series, factor, std::move(terms)});
    }

    Term row(std::vector<Term> terms, Factor factor = Factor::one, int slot = no_series) {
        const int series = new_series(slot);
        define(series, std::move(terms), factor);
        return {series};
    }

    int positive(Term term) {
        return term.negative || term.series == no_series ? row({term}).series : term.series;
    }

    Term times(const Expr& weight, Term term) {
        if (term.series == no_series || weight.is_number(1)) return term;
        if (weight.is(Op::negate)) return -times(weight.left(), term);
        term.weight = plan_.tape.add(weight);
        return term;
    }

    Term convolution(Term a, Term b) {
        if (a.series == no_series || b.series == no_series) return {};
        const auto [entry, added] = convolutions_.try_emplace(std::minmax(a.series, b.series));
        if (added) {
            entry->second = new_series();
            program().convolutions.push_back({entry->second, a.series, b.series});
        }
        return {entry->second, no_series, a.negative != b.negative};
    }

    // D of the series.
    Term times_order(Term a) {
        if (a.series == no_series) return a;
        const auto [entry, added] = times_order_.try_emplace(a.series);
        if (added) entry->second = row({{a.series}}, Factor::times_order).series;
        return {entry->second, no_series, a.negative};
    }

    // Orders 1 and up of the expression, as plus or minus a series; no series if they are all zero.
    Term series_of(const Expr& e) {
        if (e.is_constant()) return {};
        const int slot = plan_.tape.add(e);
        uses_time_ = uses_time_ || slot == plan_.tape.time_slot();
        if (const auto found = known_.find(slot); found != known_.end()) return found->second;
        if (e.kind() != Expr::Kind::operation) return {};
        const Term result = of_operation(e, slot);
        return known_[slot] = result;
    }

    Term of_operation(const Expr& e, int slot) {
        // A negative half-integer power is one recurrence, where its expansion would be three.
        const Expr expanded = expand_power(e);
        if (expanded.identity() != e.identity() &&
            (e.right().value() > 0 || e.right().value().get_den() == 1)) {
            return series_of(expanded);
        }
        const Term a = series_of(e.left());
        if (is_switch(e.op())) return {};
        const Term b = e.is(Op::subtract) ? -series_of(e.right()) : series_of(e.right());
        // An operand's chain rule can lead back here, as tanh does to its own sech^2.
        if (const auto found = known_.find(slot); found != known_.end()) return found->second;
        if (a.series == no_series && b.series == no_series) return {};
        switch (e.op()) {
            case Op::negate: return -a;
            case Op::add:
            case Op::subtract:
                if (a.series == no_series || b.series == no_series) return a.series == no_series ? b : a;
                return row({a, b}, Factor::one, slot);
            case Op::multiply:
                if (a.series == no_series || b.series == no_series) {
                    return row({times(e.right(), a), times(e.left(), b)}, Factor::one, slot);
                }
                break;
            default: break;
        }
        const Term c = known_[slot] = {new_series(slot)};
        plan_.auxiliaries.push_back({slot, c.series});
        if ((e.is(Op::exp) || e.is(Op::sech_squared)) && a.series != no_series) {
            fading_.push_back({static_cast<int>(watched_.size()), {plan_.tape.add(e.left()), positive(a)}});
        }
        const bool is_pole = e.is(Op::power) && e.right().is_number() && e.right().value() < 0;
        if (e.is(Op::sqrt) || e.is(Op::cbrt) || (e.is(Op::power) && !is_pole)) mark_next_as_radical();
        if (!e.is(Op::multiply)) watched_.push_back({slot, c.series});
        define_auxiliary(e, a, b, c);
        return c;
    }

    void mark_next_as_radical() {
        plan_.radicals.push_back(program().variable_count + static_cast<int>(watched_.size()));
    }

    void define_auxiliary(const Expr& e, Term a, Term b, Term c) {
        const Expr& a0 = e.left();
        const Expr& b0 = e.right();
        switch (e.op()) {
            case Op::multiply:
                if (plan_.tape.add(a0) == plan_.tape.add(b0))
                    return define(c.series, {convolution(a, a), times(a0 + a0, a)});
                return define(c.series, {convolution(a, b), times(a0, b), times(b0, a)});
            case Op::divide:  // b c = a
                return define(c.series, {times(1 / b0, row({-convolution(b, c), -times(e, b), a}))});
            case Op::sqrt:  // c c = a
                return define(c.series, {times(1 / (e + e), row({-convolution(c, c), a}))});
            case Op::cbrt: return define_power(e, Rational(1, 3), a, c);
            case Op::power: return define_power(e, b0, a, c);
            case Op::sech_squared:  // c = 1 - b b
                return define(c.series, {-convolution(b, b), -times(b0 + b0, b)});
            case Op::angle: return define_angle(e, a, b, c);
            default: return define_function(e, a, c);
        }
    }

    // a Dc = p c Da.
    void define_power(const Expr& e, const Expr& p, Term a, Term c) {
        const Term weighted = row({times(p + 1, convolution(times_order(a), c))}, Factor::over_order);
        define(c.series, {times(1 / e.left(), row({weighted, -convolution(a, c), times(p * e, a)}))});
    }

    // (a^2 + b^2) Dc = sign(a) (b Da - a Db).
    void define_angle(const Expr& e, Term a, Term b, Term c) {
        const Expr side = side_of(e.left());
        const Expr square = e.left() * e.left() + e.right() * e.right();
        const Term g = series_of(square);
        mark_next_as_radical();
        watched_.push_back({plan_.tape.add(square), positive(g)});
        const Term history =
            row({times(side, convolution(times_order(a), b)), -times(side, convolution(times_order(b), a)),
                 -later_convolution_with_derivative(c, g)},
                Factor::over_order);
        define(c.series,
               {times(1 / square, row({history, times(side * e.right(), a), -times(side * e.left(), b)}))});
        finish_derivative(c);
    }

    // Dc = g Da, or g Dc = Da.
    void define_function(const Expr& e, Term a, Term c) {
        const auto [factor, divides] = chain_rule(e);
        if (divides) {
            const Term history =
                row({-later_convolution_with_derivative(c, series_of(factor))}, Factor::over_order);
            define(c.series, {times(1 / factor, row({history, a}))});
            return finish_derivative(c);
        }
        // g may be made from c, so c's row goes first; the convolution needs only g's lower orders.
        const int history = new_series();
        const Term slope = times_order(a);
        define(c.series,
               {row({{history, no_series, slope.negative != factor.is(Op::negate)}}, Factor::over_order),
                times(factor, a)});
        const int g = positive(series_of(factor.is(Op::negate) ? factor.left() : factor));
        program().convolutions.push_back({history, slope.series, g});
    }

    // H(Dc, g) before c has its row; finish_derivative(c) then defines Dc.
    Term later_convolution_with_derivative(Term c, Term g) {
        return convolution({times_order_[c.series] = new_series()}, g);
    }
    void finish_derivative(Term c) { define(times_order_[c.series], {c}, Factor::times_order); }

    SeriesPlan plan_;
    bool uses_time_ = false;
    std::unordered_map<int, Term> known_;  // by slot
    std::unordered_map<int, int> times_order_;
    std::map<std::pair<int, int>, int> convolutions_;
    std::vector<SeriesPlan::Auxiliary> watched_;
    std::vector<std::pair<int, SeriesPlan::Auxiliary>> fading_;  // a position in watched_, and its argument
};

}  // namespace

SeriesPlan make_series_plan(std::span<const Expr> derivatives, std::span<const Expr> functions,
                            bool output_auxiliaries, bool output_steep) {
    return PlanBuilder(static_cast<int>(derivatives.size()))
        .build(derivatives, functions, output_auxiliaries, output_steep);
}

}  // namespace ulpine
