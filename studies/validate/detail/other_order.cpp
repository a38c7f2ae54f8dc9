// The hypothesis that the columns hold the variables in another order.

#include <tuple>

#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr int most_variables_to_match = 300;

// Early rows count most, since later ones carry the solver's error.
double mismatch(const Interpretation& assumed, const TableFit& fit, std::size_t column, int variable,
                double factor) {
    double sum = 0;
    for (std::size_t row = 0; row < fit.states.size(); ++row) {
        const double error = std::abs(assumed.values[row][column] * factor - fit.states[row][variable]);
        sum += std::min(1.0, error / fit.scales[variable]) / static_cast<double>((row + 1) * (row + 1));
    }
    return sum;
}

// The value of --columns that would put it right.
std::string columns_flag(const Subject& subject, const Interpretation& assumed) {
    std::vector<std::string> names(subject.rows.layout().columns.size(), "_");
    names[subject.columns.time.column] = "t";
    for (std::size_t i = 0; i < assumed.variables.size(); ++i)
        names[subject.columns.values[i].column] = assumed.problem.system.names[assumed.variables[i]];
    std::string text;
    for (const std::string& name : names) text += (text.empty() ? "" : ",") + name;
    return text;
}

}  // namespace

std::vector<Hypothesis> order_hypotheses(const Subject& subject, const Interpretation& assumed,
                                         const TableFit& fit) {
    const System& system = assumed.problem.system;
    const auto is_gross = [](double misfit) { return misfit > 1e-3; };
    if (system.size() > most_variables_to_match || std::ranges::none_of(fit.misfits, is_gross)) return {};
    const std::size_t count = assumed.variables.size();
    // A column that turns out to be a velocity is in the velocities' unit.
    const auto factor_for = [&](std::size_t column, int variable) {
        const auto holder = std::ranges::find(assumed.variables, variable);
        return assumed
            .factors[holder == assumed.variables.end() ? column : holder - assumed.variables.begin()];
    };
    std::vector<std::tuple<double, bool, std::size_t, int>> matches;
    matches.reserve(count * system.size());
    for (std::size_t column = 0; column < count; ++column) {
        for (int variable = 0; variable < system.size(); ++variable) {
            matches.emplace_back(mismatch(assumed, fit, column, variable, factor_for(column, variable)),
                                 variable != assumed.variables[column], column, variable);
        }
    }
    std::ranges::sort(matches);

    Interpretation other = assumed;
    std::vector<bool> placed(count);
    std::vector<bool> taken(system.size());
    for (const auto& [cost, moved, column, variable] : matches) {
        if (placed[column] || taken[variable]) continue;
        placed[column] = taken[variable] = true;
        other.variables[column] = variable;
        other.factors[column] = factor_for(column, variable);
    }
    std::vector<std::string> moves;
    for (std::size_t i = 0; i < count; ++i) {
        if (other.variables[i] != assumed.variables[i])
            moves.push_back(subject.columns.values[i].heading + " holds " + system.names[other.variables[i]]);
    }
    if (moves.empty()) return {};
    return {{Cause::column_order, other,
             "The columns are in another order: " + listed(moves) + ". Give --columns " +
                 columns_flag(subject, other) + "."}};
}

}  // namespace ulpine::detail::validation
