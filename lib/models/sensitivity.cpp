// Write d for the derivative along a change in one parameter or starting value. Between events, (dy)' = d f.
// An event at g = 0 comes dT = -dg / g' later, and takes y to R(y). After it, dy is dR + (R' - f(R)) dT, with
// R' along the equations before it and f those after it.

#include "lib/models/sensitivity.hpp"

#include <deque>

#include "lib/expr/constant.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/expr/transform.hpp"
#include "lib/integrate/sliding.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

constexpr long most_sensitivities = 100'000;

class Variation {
public:
    // Its variables follow the first `offset`.
    Variation(const Problem& problem, const std::string& name, int offset)
        : system(problem.system), size_(system.size()), offset_(offset) {
        start_of_ = std::ranges::find(system.names, name) - system.names.begin();
        if (start_of_ < size_) return;
        const auto found = std::ranges::find(problem.parameters, name, &Parameter::name);
        if (found == problem.parameters.end()) {
            std::vector<std::string> known = system.names;
            std::ranges::transform(problem.parameters, std::back_inserter(known), &Parameter::name);
            throw InputError(in_quotes(name) + " is no parameter or variable" + suggestion(name, known));
        }
        system = with_parameters(problem, {{name, Expr::variable(size_)}}).system;
        at_value_ = Substitution([size = size_, value = found->value](const Expr& leaf) {
            return leaf.kind() == Expr::Kind::variable && leaf.index() == size ? value : leaf;
        });
    }

    // Of expressions in `system`.
    std::vector<Expr> of(std::span<const Expr> expressions) {
        std::vector<std::vector<Expr>> terms(expressions.size());
        for (const auto& [row, column, slope] : jacobian(expressions))
            terms[row].push_back(at_value_(slope) * (column < size_ ? Expr::variable(offset_ + column) : 1));
        std::vector<Expr> all(expressions.size());
        std::ranges::transform(terms, all.begin(), [](const auto& row) { return sum(row); });
        return all;
    }
    Expr of(const Expr& expression) { return of({&expression, 1})[0]; }
    Expr at_value(const Expr& expression) { return at_value_(expression); }

    std::vector<Expr> initial(const System& given) {
        std::vector<Expr> values = of(system.initial);
        if (start_of_ < size_) values[start_of_] = 1;
        const Expr delay = of(system.start);
        for (int i = 0; i < size_ && !delay.is_number(0); ++i)
            values[i] -= at_start(given, given.derivatives[i]) * delay;
        return values;
    }

    // `change` is dR, or is empty if R is the identity.
    void add_jump(Event& event, std::span<const Expr> change, std::span<const Expr> lag,
                  const Expr& delay) const {
        for (int i = 0; i < size_; ++i)
            event.set.push_back(
                {offset_ + i, (change.empty() ? Expr::variable(offset_ + i) : change[i]) + lag[i] * delay});
    }

    System system;  // with the parameter as one more variable

private:
    int size_, offset_;
    long start_of_;
    Substitution at_value_{std::identity()};
};

void differentiate_reset(const System& system, std::size_t j, std::deque<Variation>& variations,
                         Event& event) {
    const std::vector<Expr> after = system.events[j].state_after(system.size());
    std::vector<Expr> lag = rates_along(after, system.derivatives);
    Substitution reset(after);
    for (int i = 0; i < system.size(); ++i) lag[i] -= reset(system.derivatives[i]);
    for (Variation& variation : variations) {
        const Event& varied = variation.system.events[j];
        Expr delay = event.at.empty()
                         ? -variation.of(varied.when) / rates_along({&event.when, 1}, system.derivatives)[0]
                         : variation.of(varied.at[0]);
        const auto differs = [&](const Expr& time) { return constant_sign(variation.of(time) - delay) != 0; };
        if (std::ranges::any_of(varied.at, differs))
            throw InputError("the times of the event '" + event.name +
                             "' move apart; give each an event of its own");
        if (varied.every)
            delay += variation.of(*varied.every) * (Expr::time() - event.at[0].folded()) /
                     event.every.value().folded();
        variation.add_jump(event, variation.of(variation.system.events[j].state_after(system.size())), lag,
                           delay);
    }
}

// The arguments at whose zeros the equations may jump.
std::vector<Expr> jumps_of(Variation& variation, const std::vector<std::string>& names) {
    Tape tape(variation.system.size() + 1);
    for (const Expr& derivative : variation.system.derivatives) tape.add(derivative);
    std::vector<Expr> arguments;
    for (const auto& [op, result, left, right] : tape.instructions()) {
        const Expr& argument = tape.content(left);
        if ((op != Op::signum && op != Op::angle && op != Op::floor) || variation.of(argument).is_number(0))
            continue;
        if (op == Op::floor ||
            has_part(argument, [](const Expr& part) { return part.is(Op::signum) || part.is(Op::floor); }))
            throw InputError("the jumps of '" + to_text(variation.at_value(tape.content(result)), names) +
                             "' cannot be differentiated; write them as events that set a variable");
        arguments.push_back(argument);
    }
    return arguments;
}

void add_jumps(const System& system, int direction, std::deque<Variation>& variations,
               std::vector<Event>& events) {
    std::deque<Surface> surfaces;
    const std::size_t first = events.size();
    for (Variation& variation : variations) {
        std::vector<bool> done(surfaces.size());
        for (const Expr& varied : jumps_of(variation, system.names)) {
            const Expr argument = variation.at_value(varied);
            const std::size_t k =
                std::ranges::find_if(surfaces,
                                     [&](Surface& known) { return known.orientation_of(argument) != 0; }) -
                surfaces.begin();
            if (k == surfaces.size()) {
                surfaces.emplace_back(argument, system.size());
                done.push_back(false);
                const std::string text = to_text(argument, system.names);
                events.push_back({text + " rises", argument, Direction::up});
                events.push_back({text + " falls", argument, Direction::down});
            }
            if (done[k]) continue;
            done[k] = true;
            for (const int rise : {1, -1}) {
                std::vector<Expr> lag = surfaces[k].on_side(-rise * direction, system.derivatives);
                const Expr delay = -variation.of(varied) / rates_along({&argument, 1}, lag)[0];
                const std::vector<Expr> after = surfaces[k].on_side(rise * direction, system.derivatives);
                for (int i = 0; i < system.size(); ++i) lag[i] -= after[i];
                variation.add_jump(events[first + 2 * k + (rise > 0 ? 0 : 1)], {}, lag, delay);
            }
        }
    }
}

}  // namespace

Problem with_sensitivities(const Problem& problem, const std::vector<std::string>& names, const Expr& until) {
    const System& given = problem.system;
    if (given.functor)
        throw InputError("sensitivities need the equations of a functor: use traced_problem()");
    if (std::ssize(names) * given.size() > most_sensitivities)
        throw InputError("there may be at most " + std::to_string(most_sensitivities) + " derivatives");
    Problem result{given, problem.invariants, {}};
    System& system = result.system;
    std::deque<Variation> variations;
    for (const std::string& name : names) {
        if (std::ranges::count(names, name) > 1) throw InputError(in_quotes(name) + " is given twice");
        Variation& variation = variations.emplace_back(problem, name, system.size());
        std::ranges::copy(variation.of(variation.system.derivatives), std::back_inserter(system.derivatives));
        std::ranges::copy(variation.initial(given), std::back_inserter(system.initial));
        for (const std::string& own : given.names)
            system.names.push_back(std::string("d").append(own).append("/d").append(name));
    }
    for (std::size_t j = 0; j < given.events.size(); ++j) {
        if (!given.events[j].set.empty()) differentiate_reset(given, j, variations, system.events[j]);
    }
    add_jumps(given, constant_sign(until - given.start), variations, system.events);
    return result;
}

}  // namespace ulpine
