#include <map>

#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"
#include "studies/validate/detail/columns.hpp"

namespace ulpine::detail::validation {
namespace {

bool means_normalised(const std::string& unit) {
    const std::string plain = folded(unit);
    return plain.empty() || plain == "1" || plain.starts_with("norm") || plain == "tau0" ||
           plain == "\u03c40" || plain == "l" || plain == "l/tau0" || plain == "dimensionless";
}

}  // namespace

Dimension dimension_of(int variable) {
    return variable < 0 ? Dimension::time : variable < 3 ? Dimension::length : Dimension::speed;
}

Expr normalised_unit(const Particle& particle, int variable) {
    return variable < 0 ? particle.time_unit() : variable < 3 ? particle.length_unit : particle.speed_unit();
}

std::optional<std::string> standard_unit(const std::string& spelling, Dimension dimension) {
    if (find_unit(spelling, dimension)) return spelling;
    if (spelling.starts_with("Mm")) return std::nullopt;  // mega, which folding would make milli
    std::string plain = folded(spelling);
    std::erase(plain, '^');
    std::erase(plain, '*');
    if (dimension == Dimension::speed) {
        for (const std::string_view ending : {"/sec", "/s", "pers", "ps", "s1", "s"}) {
            if (!plain.ends_with(ending)) continue;
            const auto length =
                standard_unit(plain.substr(0, plain.size() - ending.size()), Dimension::length);
            if (length && find_unit(*length + "/s", dimension)) return *length + "/s";
        }
    }
    static const std::map<std::string, std::string> words{
        {"sec", "s"},   {"secs", "s"},   {"second", "s"}, {"seconds", "s"}, {"msec", "ms"},
        {"hr", "h"},    {"hours", "h"},  {"days", "day"}, {"re", "RE"},     {"minutes", "min"},
        {"meter", "m"}, {"meters", "m"}, {"metre", "m"},  {"metres", "m"}};
    if (const auto word = words.find(plain); word != words.end()) plain = word->second;
    return find_unit(plain, dimension) ? std::optional(plain) : std::nullopt;
}

void set_unit(ColumnUse& use, const std::string& unit, const Problem& problem, bool si,
              const std::string& file) {
    // Equations are in whatever units they were written in, so there a unit is only a label.
    if (!problem.particle) return;
    const Dimension dimension = dimension_of(use.variable);
    if (unit.empty() ? !si : means_normalised(unit)) return;
    const std::optional<std::string> name = standard_unit(!unit.empty()      ? unit
                                                          : use.variable < 0 ? "s"
                                                          : use.variable < 3 ? "m"
                                                                             : "m/s",
                                                          dimension);
    if (!name) {
        throw InputError(file + ": the unit " + in_quotes(unit) + " of " + in_quotes(use.heading) +
                         " is not " + alternatives(unit_names(dimension)) + "; --columns can give another");
    }
    use.unit = *name;
    use.factor = *find_unit(*name, dimension) / normalised_unit(*problem.particle, use.variable);
}

std::vector<double> start_in_file_units(const Problem& problem, bool si) {
    std::vector<double> start;
    for (int variable = -1; variable < problem.system.size(); ++variable) {
        ColumnUse use{.variable = variable};
        set_unit(use, "", problem, si, "");
        const Expr& exact = variable < 0 ? problem.system.start : problem.system.initial[variable];
        start.push_back(approximate(exact / use.factor));
    }
    return start;
}

}  // namespace ulpine::detail::validation
