// The paper's headline claims, each with the test that decides it.

#include <fmt/format.h>

#include <cmath>

#include "studies/paper/detail/display.hpp"
#include "studies/paper/detail/evidence.hpp"
#include "studies/paper/detail/items.hpp"

namespace ulpine::paper {
namespace {

using fmt::format;

constexpr std::string_view sheets[] = {"mild", "strong", "proton"};

std::string range_text(const Statistics& values) {
    return format("{:.1f} to {:.1f}", values.least, values.most);
}

// By how many powers of ten `better` is the smaller error. One below round-off counts as round-off.
double orders_between(double worse, double better, int bits = 53) {
    return std::log10(worse / std::max(better, std::ldexp(1.0, -bits)));
}

// Round-off wanders, and may end near zero by chance. So two such errors are compared by their largest.
double largest_error(RunCache& cache, const Case& problem, std::string_view label) {
    return cache.measure(problem, solver(label)).at_end(&HistoryPoint::largest_energy_error);
}

// How far PS is ahead of those methods, in the runs that did not blow up.
void add_leads(RunCache& cache, const Case& problem, std::string_view ps,
               std::initializer_list<std::string_view> others, Statistics& leads) {
    const double ours = cache.measure(problem, solver(ps)).energy.mean;
    for (const Solver& method : solvers(others)) {
        const Measurement& run = cache.measure(problem, method);
        if (!run.has_blown_up()) leads.add(orders_between(run.energy.mean, ours));
    }
}

void equal_steps(RunCache& cache, Evidence& evidence) {
    Statistics leads;
    add_leads(cache, find_case("uniform"), "PS16", {"RK4", "RK45"}, leads);
    for (const std::string_view sheet : sheets)
        add_leads(cache, sheet_case(sheet), "PS15", {"RK4", "RK45"}, leads);
    for (const Case* problem : dipole_cases())
        add_leads(cache, *problem, "PS", {"RK4", "RK45", "RKG"}, leads);
    evidence.advantage(leads.least, 4, format("The lead is {} orders over all cases", range_text(leads)));
}

void uniform_accuracy(RunCache& cache, Evidence& evidence) {
    const Case& problem = find_case("uniform");
    const auto position = [&](std::string_view label) {
        return cache.measure(problem, solver(label)).at_end(&HistoryPoint::largest_position_error);
    };
    Statistics in_position, in_energy;
    for (const char* label : {"RK4", "RK45"})
        in_position.add(orders_between(position(label), position("PS16")));
    add_leads(cache, problem, "PS16", {"RK4", "RK45"}, in_energy);
    const double gain =
        orders_between(largest_error(cache, problem, "PS16"), largest_error(cache, problem, "PS19*"), 64);
    evidence.advantage(in_position.least, 8,
                       format("The lead is {} orders in position", range_text(in_position)));
    evidence.advantage(in_energy.least, 9, format("{} in energy", range_text(in_energy)));
    evidence.advantage(gain, 4, format("long double adds {:.1f}", gain));
}

void uniform_cost(RunCache& cache, Evidence& evidence) {
    const double to_rk4 = cache.time_pair("uniform, equal steps").time_ratio;
    const double to_rk45 = cache.time_pair("uniform, RK45").time_ratio;
    const PairResult longer = cache.time_pair("uniform, long steps");
    const PairResult matched = cache.time_pair("uniform, matched");
    const double lead = orders_between(longer.second_error, longer.first_error);
    evidence.cost(to_rk4, 4, format("PS16 takes {:.2g} times RK4's time", to_rk4));
    evidence.cost(to_rk45, 0.1, format("{:.2g} times that of a compiled RK45", to_rk45));
    evidence.cost(longer.time_ratio, 0.5, format("at N = 10 it takes {:.2g} times RK4's", longer.time_ratio));
    evidence.advantage(lead, 8, format("and leads by {:.1f} orders", lead));
    evidence.speed_up(
        matched.second_error < 2 * matched.first_error ? matched.time_ratio : 0, 20,
        format("at N = 5 it reaches {} and is {:.0f} times faster than RK4 at N = 1000, which reaches {}",
               scientific(matched.second_error, 2), matched.time_ratio, scientific(matched.first_error, 2)));
}

void sheet_accuracy(RunCache& cache, Evidence& evidence) {
    Statistics leads, gains, gaps;
    for (const std::string_view sheet : sheets) {
        const Case& problem = sheet_case(sheet);
        add_leads(cache, problem, "PS15", {"RK4", "RK45"}, leads);
        const double enough = largest_error(cache, problem, sheet == "proton" ? "PS15" : "PS10");
        gains.add(orders_between(enough, largest_error(cache, problem, sheet == "mild" ? "PS20" : "PS40")));
        gaps.add(
            distance_at_end(cache.measure(problem, solver("RK45")), cache.measure(problem, solver("PS15"))) /
            problem.gyroradius / problem.gyroperiod);
    }
    const double low = cache.time_pair("mild, PS10").time_ratio;
    const double high = cache.time_pair("mild, PS20").time_ratio;
    evidence.advantage(leads.least, 4, format("The lead is {} orders", range_text(leads)));
    evidence.cost(high, 6, format("PS10 and PS20 take {:.2g} and {:.2g} times RK4's time", low, high));
    evidence.magnitude(gains.most < 0.5,
                       format("higher orders gain up to {:.1f} orders of magnitude", gains.most));
    evidence.magnitude(gaps.most < 0.25, format("RK45 ends within {:.2g} of a gyration from PS", gaps.most));
}

void sheet_cost(RunCache& cache, Evidence& evidence) {
    const PairResult longer = cache.time_pair("mild, long steps");
    const PairResult matched = cache.time_pair("mild, matched");
    const double lead = orders_between(longer.second_error, longer.first_error);
    evidence.advantage(lead, 7, format("At N = 10 PS leads by {:.1f} orders", lead));
    evidence.cost(longer.time_ratio, 2.0 / 3, format("in {:.2g} of the time", longer.time_ratio));
    evidence.magnitude(matched.second_error < 2 * matched.first_error,
                       format("N = 5 gives {} (erratum 17) and RK4 at N = 1000 gives {}",
                              scientific(matched.second_error), scientific(matched.first_error)));
    evidence.speed_up(matched.time_ratio, 25, format("RK4 is {:.0f} times slower", matched.time_ratio));
}

void proton_accuracy(RunCache& cache, Evidence& evidence) {
    Statistics over_rk45, over_rkg;
    for (const Case* problem : dipole_cases("proton")) {
        add_leads(cache, *problem, "PS", {"RK45"}, over_rk45);
        add_leads(cache, *problem, "PS", {"RKG"}, over_rkg);
    }
    const double faster = cache.time_pair("dipole, RKG").time_ratio;
    const double slower = cache.time_pair("dipole, equal steps").time_ratio;
    evidence.advantage(over_rk45.least, 10, format("PS leads RK45 by {} orders", range_text(over_rk45)));
    evidence.advantage(over_rkg.least, 5, format("RKG by {}", range_text(over_rkg)));
    evidence.speed_up(faster, 4, format("it is {:.2g} times faster than RKG", faster));
    evidence.cost(slower, 8, format("and {:.2g} times slower than RK4", slower));
}

void failures(RunCache& cache, Evidence& evidence) {
    const Case& featured = featured_case("proton");
    double blow_up = no_value;
    for (const HistoryPoint& at : cache.measure(featured, solver("RK4")).history) {
        if (std::isnan(blow_up) && !(at.largest_energy_error < 1)) blow_up = at.t / featured.gyroperiod;
    }
    int total = 0, failed = 0;
    for (const Case* problem : dipole_cases()) {
        for (const Solver& method : solvers({"RK4", "RK45"})) {
            ++total;
            failed += static_cast<int>(cache.measure(*problem, method).has_large_error());
        }
    }
    evidence.effect(!std::isnan(blow_up), "RK4's energy error passes 1");
    evidence.magnitude(blow_up > 3e3 && blow_up < 1.2e4,
                       format("it does so by {} gyroperiods", scientific(blow_up, 2)));
    evidence.magnitude(
        2 * failed > total,
        format("{} of {} runs stall or pass an error of 0.1 within the tables' length", failed, total));
}

void electron_accuracy(RunCache& cache, Evidence& evidence) {
    Statistics leads;
    add_leads(cache, featured_case("electron"), "PS", {"RK4", "RK45"}, leads);
    evidence.advantage(leads.least, 9, format("The lead is {} orders", range_text(leads)));
}

void rkg_on_electrons(RunCache& cache, Evidence& evidence) {
    Statistics errors;
    std::size_t failed = 0;
    const std::vector<const Case*> cases = dipole_cases("electron");
    for (const Case* problem : cases) {
        const Measurement& run = cache.measure(*problem, solver("RKG"));
        failed += static_cast<std::size_t>(run.has_large_error());
        errors.add(run.energy.max);
    }
    evidence.effect(
        failed == cases.size(),
        format("With the charge's sign in p, {} of {} fail, and the energy error is at most {} (erratum 1)",
               failed, cases.size(), scientific(errors.most, 2)));
}

void rkg_growth(RunCache& cache, Evidence& evidence) {
    const Case& problem = featured_case("proton");
    const Measurement& run = cache.long_run(problem, solver("RKG"));
    double early = no_value;
    for (const HistoryPoint& at : run.history) {
        if (at.t <= 1e5 * problem.gyroperiod) early = at.largest_energy_error;
    }
    const double late = run.at_end(&HistoryPoint::largest_energy_error);
    const double length = run.at_end(&HistoryPoint::t) / problem.gyroperiod;
    if (!(length > 0.99e6)) evidence.withhold("It needs --extend 1e6 or more.");
    evidence.effect(
        late > 1.01 * early,
        format("With converged stages the largest error is {} at 1e5 gyroperiods and {} at {} (erratum 2)",
               scientific(early, 4), scientific(late, 4), scientific(length, 2)));
}

void ps_growth(RunCache& cache, Evidence& evidence) {
    bool linear = true;
    double shortest = 1e8;
    for (const std::string_view species : {"proton", "electron"}) {
        const Case& problem = featured_case(species);
        const Measurement& run = cache.long_run(problem, solver("PS"));
        const double exponent = growth_exponent(run);
        const double length = run.at_end(&HistoryPoint::t) / problem.gyroperiod;
        const double widening = run.at_end(&HistoryPoint::largest_moment_variation) /
                                cache.measure(problem, solver("PS")).moment.max;
        linear = linear && exponent > 0.8;
        shortest = std::min(shortest, length);
        evidence.magnitude(
            exponent > 0.8 && exponent < 1.2,
            format("{} it grows as t^{:.2f}, to {} at {} gyroperiods",
                   species == "proton" ? "For the proton" : "for the electron", exponent,
                   scientific(run.at_end(&HistoryPoint::largest_energy_error), 2), scientific(length, 2)));
        evidence.effect(widening < 1.1,
                        format("the moment's range is {:.3f} times that at the tables' length", widening));
    }
    if (linear && !(shortest > 0.99e8))
        evidence.withhold("The growth is linear so far; it needs --extend 1e8.");
}

void moment_loss(RunCache& cache, Evidence& evidence) {
    int failed = 0, wrong = 0;
    for (const Case* problem : dipole_cases()) {
        const double right = cache.measure(*problem, solver("PS")).moment.mean;
        for (const Solver& method : solvers({"RK4", "RK45", "RKG"})) {
            const Measurement& run = cache.measure(*problem, method);
            if (!run.has_large_error() || !run.failure.empty()) continue;  // a stalled run has no moment
            ++failed;
            wrong += static_cast<int>(std::abs(run.moment.mean / right - 1) > 0.1);
        }
    }
    const std::string text = format(
        "In {} of the {} such runs that end, the mean variation is over 10% from that of PS", wrong, failed);
    if (2 * wrong > failed) return evidence.magnitude(wrong == failed, text);
    evidence.effect(false, text);
}

void walt_agreement(RunCache& cache, Evidence& evidence) {
    Statistics small, large;
    for (const PrintedPeriods& printed : printed_periods()) {
        const PeriodCell cell = cache.periods(printed);
        if (!cell.attempted || cell.escapes) continue;
        Statistics& range = cell.gyroradius_over_shell < 0.01 ? small : large;
        range.add(100 * std::abs(cell.bounce.seconds / cell.walt_bounce - 1));
        range.add(100 * std::abs(cell.drift.seconds / cell.walt_drift - 1));
    }
    if (!cache.has_long_periods()) evidence.withhold("It needs --shorten 100 or less.");
    evidence.effect(small.most < 2,
                    format("The {} particles with a gyroradius under 0.01 L are within {:.1f}%",
                           small.count / 2, small.most));
    evidence.magnitude(large.most > 5, format("the others are off by up to {:.0f}%", large.most));
}

void matched_drift(RunCache& cache, Evidence& evidence) {
    const TimedPair& pair = timed_pair("drift, matched");
    const PairResult result = cache.time_pair(pair.name);
    if (!cache.is_full_length(find_case(pair.problem))) evidence.withhold("It needs --shorten 100 or less.");
    evidence.magnitude(result.first_error < 3e-6 && result.second_error < 3e-6,
                       format("PS reaches {} and RK4 {} (erratum 15)", scientific(result.second_error),
                              scientific(result.first_error)));
    evidence.speed_up(result.time_ratio, 10, format("PS is {:.0f} times faster", result.time_ratio));
}

struct ClaimTest {
    std::string_view statement;
    void (*test)(RunCache&, Evidence&);
    bool needs_full_length = true;
};

constexpr ClaimTest claim_tests[] = {
    {"At equal steps, PS has 4 to 13 orders less energy error than the Runge-Kutta methods.", equal_steps},
    {"Uniform field: PS leads RK4 and RK45 by 8 orders in position and 9 in energy; long double adds 4.",
     uniform_accuracy},
    {"Uniform field: PS costs 3 to 4 times RK4 and a tenth of RK45; at N = 10 it is 8 orders better than RK4 "
     "in half the time, and at equal error 20 times faster.",
     uniform_cost},
    {"Sheet: PS leads by 4 to 11 orders at 3 to 6 times RK4's cost; orders above 10 (proton: 15) gain "
     "nothing; RK45 stays in phase.",
     sheet_accuracy},
    {"Mild sheet: PS at N = 10 leads RK4 by 7 orders in 2/3 of the time, and reaches 3e-10 25 times faster.",
     sheet_cost},
    {"Dipole protons: PS leads RK45 by 10 orders and RKG by 5; it is 4 to 6 times faster than RKG and up to "
     "8 times slower than RK4.",
     proton_accuracy},
    {"RK4 blows up on the 100 keV proton near 6e3 gyroperiods, and most RK4 and RK45 runs fail by 1e6.",
     failures},
    {"100 MeV electron: PS leads RK4 and RK45 by over 9 orders.", electron_accuracy},
    {"RKG fails for every electron.", rkg_on_electrons},
    {"RKG's energy error starts to grow after 1e5 gyroperiods.", rkg_growth},
    {"The energy error of PS grows linearly through 1e8 gyroperiods, and the moment stays bounded.",
     ps_growth},
    {"A method whose energy error passes 0.1 loses the moment's oscillation.", moment_loss},
    {"Bounce and drift periods match Walt's formulas, except where the gyroradius nears 0.1 L.",
     walt_agreement, false},
    {"For an error of 1e-6 over a proton's drift period, PS is about 10 times faster than RK4.",
     matched_drift, false}};

}  // namespace

void judge_claims(RunCache& cache, PaperItem& item) {
    for (const ClaimTest& claim : claim_tests) {
        Evidence evidence;
        if (claim.needs_full_length && !cache.full()) {
            evidence.withhold("It needs --full.");
        } else {
            claim.test(cache, evidence);
        }
        item.claims.push_back(
            evidence.conclude(static_cast<int>(item.claims.size()) + 1, std::string(claim.statement)));
    }
}

}  // namespace ulpine::paper
