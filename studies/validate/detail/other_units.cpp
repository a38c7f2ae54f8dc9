// Hypotheses that some columns are in other units.

#include <map>
#include <numbers>

#include "lib/expr/constant.hpp"
#include "studies/validate/detail/columns.hpp"
#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr std::size_t rows_to_fit = 4;
constexpr long steps_to_fit = 5000;

struct KnownUnit {
    std::string words;  // to follow "is"
    double factor;      // to the problem's unit
};

// What a column of this variable (-1: the time) might be in.
std::vector<KnownUnit> known_units(const Problem& problem, int variable) {
    constexpr double turn = 2 * std::numbers::pi;
    std::vector<KnownUnit> units;
    if (problem.particle && variable < 6) {
        const Dimension dimension = dimension_of(variable);
        const double own = approximate(normalised_unit(*problem.particle, variable));
        for (const std::string& name : unit_names(dimension))
            units.push_back({"in " + name, approximate(*find_unit(name, dimension)) / own});
        units.push_back({"in normalised units", 1});
        if (variable < 0) units.push_back({"in periods of gyration at B0", turn});
        if (variable >= 3)
            units.push_back({"in field.length per second", approximate(problem.particle->time_unit())});
        return units;
    }
    std::vector<double> ratios{1e3, 1e6, 1e9, turn};
    if (variable < 0) {
        ratios.insert(ratios.end(), {60, 3600, 86400});
    } else {
        ratios.insert(ratios.end(), {1e2, 1e5, 1e12, 360 / turn});
    }
    for (const double ratio : ratios) {
        units.push_back({"too large by a factor of " + number_text(ratio), 1 / ratio});
        units.push_back({"too small by a factor of " + number_text(ratio), ratio});
    }
    return units;
}

// Whether the table has kept to the run by the time it has moved appreciably; then its clock is right.
bool keeps_pace(const Interpretation& assumed, const TableFit& fit) {
    for (std::size_t row = 0; row < fit.states.size(); ++row) {
        if (fit.misfits[row] > 0.01) return false;
        for (const int variable : assumed.variables) {
            if (std::abs(fit.states[row][variable] - fit.states[0][variable]) > 0.1 * fit.scales[variable])
                return true;
        }
    }
    return fit.states.size() == assumed.times.size();
}

// Fits one factor to each variable, or each vector of a particle. False if one is no unit that is allowed.
bool fit_factors(Interpretation& assumed, const Rows& states, bool any_factor,
                 std::vector<std::string>& clauses) {
    std::map<int, std::vector<std::size_t>> groups;
    for (std::size_t column = 0; column < assumed.variables.size(); ++column) {
        const int variable = assumed.variables[column];
        groups[assumed.problem.particle && variable < 6 ? variable - variable % 3 : variable].push_back(
            column);
    }
    for (const auto& [first, columns] : groups) {
        double table = 0;
        double run = 0;
        double product = 0;
        std::vector<std::string> names;
        for (const std::size_t column : columns) {
            names.push_back(assumed.problem.system.names[assumed.variables[column]]);
            for (std::size_t row = 0; row < states.size(); ++row) {
                table = std::hypot(table, assumed.value(row, column));
                run = std::hypot(run, states[row][assumed.variables[column]]);
                product += assumed.value(row, column) * states[row][assumed.variables[column]];
            }
        }
        const double ratio = run / table;
        if (table == run || std::abs(ratio - 1) < 0.05) continue;
        if (!(product > 0) || !std::isnormal(ratio)) return false;
        const double fitted = ratio * assumed.factors[columns[0]];
        KnownUnit best{"too " + std::string(ratio > 1 ? "small" : "large") + " by a factor of " +
                           number_text(std::max(ratio, 1 / ratio)),
                       fitted};
        double distance = 0.02;
        for (const KnownUnit& unit : known_units(assumed.problem, first)) {
            if (std::abs(unit.factor / fitted - 1) >= distance) continue;
            distance = std::abs(unit.factor / fitted - 1);
            best = unit;
        }
        if (distance == 0.02 && !any_factor) return false;
        for (const std::size_t column : columns) assumed.factors[column] = best.factor;
        clauses.push_back(listed(names) + (names.size() > 1 ? " are " : " is ") + best.words);
    }
    return true;
}

}  // namespace

std::vector<Hypothesis> unit_hypotheses(const Subject& subject, const Interpretation& assumed,
                                        const TableFit& fit, bool any_factor) {
    // A free factor would fit any few rows that lie close together.
    if (any_factor && (!subject.scan.first_is_start || assumed.times.size() < rows_to_fit + 2)) return {};
    if (keeps_pace(assumed, fit)) return {};
    std::vector<KnownUnit> clocks{{"", assumed.time_factor}};
    for (const KnownUnit& unit : known_units(assumed.problem, -1)) {
        if (std::abs(unit.factor / assumed.time_factor - 1) > 1e-9 && assumed.times.size() > 2)
            clocks.push_back(unit);
    }
    std::vector<Hypothesis> all;
    for (const KnownUnit& clock : clocks) {
        Interpretation other = assumed;
        other.time_factor = clock.factor;
        Interpretation head = other;
        head.times.resize(std::min(rows_to_fit, head.times.size()));
        const Rows states = fit_table(head, subject.progress, steps_to_fit).states;
        std::vector<std::string> clauses;
        if (!clock.words.empty()) clauses.push_back("the time is " + clock.words);
        if (states.size() < head.times.size() || !fit_factors(other, states, any_factor, clauses)) continue;
        if (clauses.empty()) continue;
        std::string text = "The units are not those expected: ";
        for (const std::string& clause : clauses) text += clause + (&clause == &clauses.back() ? "." : "; ");
        if (assumed.problem.particle) text += " Say so with --units, or in the headings, as in x [km].";
        all.push_back({Cause::unit_scale, other, text, 1.5});
    }
    return all;
}

}  // namespace ulpine::detail::validation
