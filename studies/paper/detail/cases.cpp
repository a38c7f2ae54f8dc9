#include "studies/paper/detail/cases.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "lib/expr/constant.hpp"
#include "studies/scenarios/built_in.hpp"

namespace ulpine::paper {
namespace {

constexpr std::string_view scenario_prefix = "paper-";

Case read_case(const BuiltInScenario& source) {
    const Scenario scenario = Scenario::from_toml(source.text, std::string(source.name));
    const Job job = resolve(scenario);
    const std::vector<Expr>& start = job.problem.system.initial;
    const FieldKind field = job.problem.particle->field.kind;
    const double inverse_field = field == FieldKind::dipole ? std::pow(approximate(start[0]), 3) : 1;
    return {.name = std::string(source.name.substr(scenario_prefix.size())),
            .scenario = scenario,
            .field = field,
            .until = approximate(job.settings.until.value()),
            .step = approximate(job.settings.step.value()),
            .gyroperiod = 2 * std::numbers::pi * inverse_field,
            .gyroradius = std::hypot(approximate(start[3]), approximate(start[4])) * inverse_field};
}

std::map<std::string, Case, std::less<>> read_cases() {
    std::map<std::string, Case, std::less<>> cases;
    for (const BuiltInScenario& source : built_in_scenarios()) {
        if (source.name.starts_with(scenario_prefix))
            cases.emplace(source.name.substr(scenario_prefix.size()), read_case(source));
    }
    // Whole orbits in the sheet; one drift period and some bounces in the dipole.
    cases.at("harris-mild").orbit_window = 3 * 20.57;
    cases.at("harris-strong").orbit_window = 4 * 24.03;
    cases.at("harris-proton").orbit_window = 10 * 10.06;
    cases.at("proton-100kev-30").orbit_window = cases.at("drift-period").orbit_window = 1.8546e7;
    cases.at("proton-100kev-30").moment_window = 3 * 86690;
    cases.at("electron-100mev-60").orbit_window = 3.23e5;
    cases.at("electron-100mev-60").moment_window = 12 * 9438;
    return cases;
}

}  // namespace

const Case& find_case(std::string_view name) {
    static const auto cases = read_cases();
    return cases.at(std::string(name));
}

const Case& sheet_case(std::string_view sheet) { return find_case("harris-" + std::string(sheet)); }

std::vector<const Case*> dipole_cases(std::string_view species) {
    std::vector<const Case*> cases;
    for (const PrintedDipoleRun& printed : printed_dipole_runs()) {
        if (printed.method == "PS" && printed.name.starts_with(species))
            cases.push_back(&find_case(printed.name));
    }
    return cases;
}

const Case& featured_case(std::string_view species) {
    return find_case(species == "proton" ? "proton-100kev-30" : "electron-100mev-60");
}

Solver Solver::with_step(const std::string& size, const std::string& shown) const {
    Solver changed = *this;
    changed.step = size;
    changed.label += ", " + (shown.empty() ? "h = " + size : shown);
    return changed;
}

Solver Solver::at(int steps_per_gyroperiod) const {
    const std::string count = std::to_string(steps_per_gyroperiod);
    return with_step(steps_per_gyroperiod == 10 ? "0.63" : "2*pi/" + count, "N = " + count);
}

Solver solver(std::string_view label) {
    Solver made{std::string(label)};
    if (label == "RK4") {
        made.method = Method::rk4;
    } else if (label == "RK45") {
        made.method = Method::rk45;
    } else if (label == "RKG") {
        made.method = Method::rkg;
        made.formulation = Formulation::hamiltonian;
    } else if (label != "PS") {
        made.order = std::stoi(made.label.substr(2));
        if (label.ends_with('*')) made.precision = "long-double";
    }
    return made;
}

Solver solver(const PrintedSheetRun& printed) {
    const bool has_own_step = printed.block > 3 && printed.steps_per_gyroperiod != 100;
    return has_own_step ? solver(printed.method).at(printed.steps_per_gyroperiod) : solver(printed.method);
}

std::vector<Solver> solvers(std::initializer_list<std::string_view> labels) {
    std::vector<Solver> all;
    all.reserve(labels.size());
    for (const std::string_view label : labels) all.push_back(solver(label));
    return all;
}

Scenario scenario_for(const Case& problem, const Solver& method) {
    Scenario scenario = problem.scenario;
    scenario.set("run.method", name_of(method.method));
    scenario.set("run.precision", method.precision);
    if (!method.step.empty()) scenario.set("run.step", method.step);
    scenario.set("run.order", "");
    // The paper's highest orders are limits: it stops at the first negligible term.
    if (method.order > 0)
        scenario.set(method.order > 20 ? "run.max_order" : "run.order", std::to_string(method.order));
    if (method.formulation == Formulation::hamiltonian) scenario.set("run.formulation", "hamiltonian");
    if (method.method == Method::rk45) {
        const bool tight = problem.field == FieldKind::harris;
        scenario.set("run.step", "");
        scenario.set("run.tolerance", tight ? "1e-12" : "1e-8");
        scenario.set("run.absolute_tolerance", tight ? "1e-14" : "1e-10");
    }
    return scenario;
}

double paper_gyroperiods(const Case& problem, const Solver& method) {
    const bool is_proton = problem.name.starts_with("proton");
    if (method.method == Method::ps) return is_proton ? 4e8 : 1.5e8;
    return method.method == Method::rkg && is_proton ? 1e7 : problem.until / problem.gyroperiod;
}

const std::vector<TimedPair>& timed_pairs() {
    static const Solver rk4 = solver("RK4");
    static const std::vector<TimedPair> pairs{
        {"uniform, equal steps", "uniform", solver("PS16"), rk4, "3 to 4"},
        {"uniform, RK45", "uniform", solver("PS16"), solver("RK45"), "under 0.1"},
        {"uniform, long steps", "uniform", solver("PS16").at(10), rk4, "0.5"},
        {"uniform, matched", "uniform", rk4.at(1000), solver("PS16").at(5), "over 20"},
        {"mild, PS10", "harris-mild", solver("PS10"), rk4, "2.9"},
        {"mild, PS20", "harris-mild", solver("PS20"), rk4, "5.6"},
        {"mild, long steps", "harris-mild", solver("PS20").at(10), rk4, "0.63"},
        {"mild, halfway", "harris-mild", rk4.at(200), solver("PS20").at(5), "5.2"},
        {"mild, matched", "harris-mild", rk4.at(1000), solver("PS20").at(5), "24"},
        {"dipole, equal steps", "proton-100kev-30", solver("PS"), rk4, "6.0"},
        {"dipole, RKG", "proton-100kev-30", solver("RKG"), solver("PS"), "5.0"},
        {"drift, matched", "drift-period", rk4.with_step("0.5"), solver("PS16"), "about 10"}};
    return pairs;
}

const TimedPair& timed_pair(std::string_view name) {
    return *std::ranges::find(timed_pairs(), name, &TimedPair::name);
}

}  // namespace ulpine::paper
