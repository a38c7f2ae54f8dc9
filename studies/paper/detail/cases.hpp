#pragma once

#include <string>

#include "lib/scenario/job.hpp"
#include "studies/paper/detail/printed.hpp"

namespace ulpine::paper {

// One of the built-in scenarios paper-NAME, with the scales that its figures use. Times are normalised.
struct Case {
    std::string name;
    Scenario scenario;
    FieldKind field;
    double until;
    double step;
    double gyroperiod;  // in B0, or at the dipole's equator
    double gyroradius;
    double orbit_window = 0;  // the figures show the orbit and the moment over this much of the end
    double moment_window = 0;
};

const Case& find_case(std::string_view name);
const Case& sheet_case(std::string_view sheet);
// The cases of Tables A.2 and A.3, or those of one species.
std::vector<const Case*> dipole_cases(std::string_view species = {});
// That of Fig. 6 or Fig. 10.
const Case& featured_case(std::string_view species);

// A method as the paper sets it up. What is empty or zero is as in the case's scenario.
struct Solver {
    std::string label;
    Method method = Method::ps;
    std::string step{};
    int order = 0;
    std::string precision{};
    Formulation formulation = Formulation::velocity;

    // With this many steps to the gyroperiod, rounded as the paper's runs of Table A.1 were.
    Solver at(int steps_per_gyroperiod) const;
    Solver with_step(const std::string& size, const std::string& shown = {}) const;
};

// From the paper's label: RK4, RK45, RKG, PS (terms until negligible), PS10, or PS10* for long double.
Solver solver(std::string_view label);
Solver solver(const PrintedSheetRun& printed);
std::vector<Solver> solvers(std::initializer_list<std::string_view> labels);

Scenario scenario_for(const Case& problem, const Solver& method);

// How far the paper follows that run, which in Figs. 6 and 10 is past the case's end.
double paper_gyroperiods(const Case& problem, const Solver& method);

// Two runs whose times the paper compares.
struct TimedPair {
    std::string name;
    std::string problem;
    Solver first;
    Solver second;
    std::string printed;  // the first's time over the second's
};

const std::vector<TimedPair>& timed_pairs();
const TimedPair& timed_pair(std::string_view name);

}  // namespace ulpine::paper
