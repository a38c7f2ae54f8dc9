// The rules that set our numbers beside the printed ones. Runs of full length are too long for a test.

#include "studies/paper/detail/agreement.hpp"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <fstream>
#include <sstream>

using namespace ulpine;
using namespace ulpine::paper;

namespace {

constexpr double infinite = std::numeric_limits<double>::infinity();

enum Column { energy_mean, energy_max, moment_mean, moment_max };
enum PeriodKind { bounce, drift };

// How an entry is judged, given our value for it.
using Rule = std::function<Comparison(double ours)>;

PrintedSheetRun sheet_row(std::string_view sheet, std::string_view method, int steps = 100) {
    return *std::ranges::find_if(printed_sheet_runs(), [&](const PrintedSheetRun& row) {
        return row.sheet == sheet && row.method == method && row.steps_per_gyroperiod == steps;
    });
}

PrintedDipoleRun dipole_row(std::string_view name, std::string_view method) {
    return *std::ranges::find_if(printed_dipole_runs(), [&](const PrintedDipoleRun& row) {
        return row.name == name && row.method == method;
    });
}

PrintedPeriods period_row(std::string_view species, int shell, int log_energy) {
    return *std::ranges::find_if(printed_periods(), [&](const PrintedPeriods& row) {
        return row.species == species && row.shell == shell && row.log_energy == log_energy;
    });
}

template <class Printed>
Rule rule_for(const Printed& printed, Column quantity, const std::string& failure = "") {
    return [=](double ours) {
        const Measurement run{.failure = failure, .energy = {ours, ours}, .moment = {ours, ours}};
        return compare_run(printed, run, true).at(quantity);
    };
}

// The cache gives Walt's periods and the gyroradius without a run.
PeriodCell cell_with(const PrintedPeriods& printed, double bounce_period, double drift_period) {
    PeriodCell cell = RunCache({.shorten = 1}).periods(printed);
    cell.bounce.seconds = bounce_period;
    cell.drift.seconds = drift_period;
    return cell;
}

Rule rule_for(const PrintedPeriods& printed, PeriodKind kind) {
    return [=](double ours) { return compare_cell(printed, cell_with(printed, ours, ours)).at(kind); };
}

std::string judged(const Rule& rule, double ours) { return worst_agreement(std::array{rule(ours)}); }

// The rule gives the verdict to the values inside, and to none that is outside or is no measurement.
void check_rule(const Rule& rule, const std::string& verdict, std::initializer_list<double> inside,
                std::vector<double> outside) {
    for (const double ours : inside) BOOST_TEST(judged(rule, ours) == verdict, verdict << " for " << ours);
    outside.insert(outside.end(), {0.0, -*inside.begin(), no_value, infinite});
    for (const double ours : outside) BOOST_TEST(judged(rule, ours) == "differs", "differs for " << ours);
}

struct RecordedEntry {
    double ours;
    std::string judgement;
};

std::vector<RecordedEntry> recorded_entries() {
    std::ifstream file(ULPINE_SOURCE_DIR "/docs/paper-entries.csv");
    std::vector<RecordedEntry> entries;
    std::string line;
    for (std::getline(file, line); std::getline(file, line);) {
        std::istringstream row(line);
        std::array<std::string, 7> cells;
        for (std::string& cell : cells) std::getline(row, cell, ',');
        entries.push_back({cells[4].empty() ? no_value : std::stod(cells[4]),
                           cells[1] + "," + cells[2] + "," + cells[5] + "," + cells[6]});
    }
    return entries;
}

}  // namespace

BOOST_AUTO_TEST_CASE(truncation_must_match) {
    const PrintedSheetRun printed = sheet_row("mild", "PS6");
    check_rule(rule_for(printed, energy_mean), "matches", {2.546e-9, 2.594e-9}, {2.542e-9, 2.598e-9, 1e-15});
    BOOST_TEST(worst_agreement(compare_run(printed, {.energy = {2.57e-9, 2.59e-9}}, false)).empty());
}

BOOST_AUTO_TEST_CASE(round_off_may_be_smaller_down_to_what_the_format_can_show) {
    check_rule(rule_for(sheet_row("mild", "PS15"), energy_mean), "smaller", {2e-18, 2e-13}, {1e-18, 2.2e-13});
    PrintedSheetRun wide = sheet_row("mild", "PS25*");
    check_rule(rule_for(wide, energy_mean), "smaller", {6e-22, 2e-16}, {5e-22, 2.5e-16});
    wide.energy_mean = 2e-13;  // too large for the round-off of long double
    BOOST_TEST(judged(rule_for(wide, energy_mean), 1e-15) == "differs");
}

BOOST_AUTO_TEST_CASE(a_printed_failure_needs_a_blow_up_or_a_run_that_cannot_go_on) {
    for (const PrintedDipoleRun& printed :
         {dipole_row("proton-1mev-30", "RK4"), dipole_row("proton-10kev-30", "RK45")}) {
        for (const Column quantity : {energy_mean, energy_max, moment_mean, moment_max}) {
            check_rule(rule_for(printed, quantity), "fails too", {10, 1e30}, {1e-3, 9});
            BOOST_TEST(judged(rule_for(printed, quantity, "stalled"), no_value) == "fails too");
        }
    }
    const PrintedDipoleRun finished = dipole_row("proton-1mev-30", "RK45");
    BOOST_TEST(judged(rule_for(finished, energy_mean, "stalled"), no_value) == "differs");
}

BOOST_AUTO_TEST_CASE(erratum_1_predicts_our_moment_but_not_our_energy_error) {
    const PrintedDipoleRun printed = dipole_row("electron-100mev-60", "RKG");  // PS has 0.160 and 0.314
    check_rule(rule_for(printed, moment_mean), "erratum 1", {0.1585, 0.1615}, {0.158, 0.162});
    check_rule(rule_for(printed, moment_max), "erratum 1", {0.311, 0.317}, {0.310, 0.318});
    for (const Column quantity : {energy_mean, energy_max})
        check_rule(rule_for(printed, quantity), "not comparable (1)", {4e-7}, {0.1, 1e3});
    BOOST_TEST(judged(rule_for(printed, energy_mean, "stalled"), no_value) == "differs");
}

BOOST_AUTO_TEST_CASE(erratum_1_must_predict_the_printed_number_too) {
    for (const double factor : {0.98, 1.02}) {
        PrintedDipoleRun printed = dipole_row("electron-100mev-60", "RKG");
        for (double* value :
             {&printed.energy_mean, &printed.energy_max, &printed.moment_mean, &printed.moment_max})
            *value *= factor;
        for (const Comparison& one :
             compare_run(printed, {.energy = {4e-7, 1e-6}, .moment = {0.16, 0.314}}, true))
            BOOST_TEST(name_of(one.agreement) == "differs");
    }
}

BOOST_AUTO_TEST_CASE(erratum_2_explains_no_energy_error_and_leaves_the_moment_to_match) {
    const PrintedDipoleRun printed = dipole_row("proton-10kev-90", "RKG");
    for (const Column quantity : {energy_mean, energy_max})
        check_rule(rule_for(printed, quantity), "not comparable (2)", {1e-8, 4e-7}, {0.1});
    check_rule(rule_for(printed, moment_mean), "matches", {5.5e-3}, {5.4e-3, 5.6e-3});
}

BOOST_AUTO_TEST_CASE(erratum_6_bounds_what_was_misprinted) {
    const Rule negative = rule_for(sheet_row("strong", "RK4", 200), energy_mean);
    for (const double ours : {6.05e-5, 6.15e-5}) BOOST_TEST(judged(negative, ours) == "erratum 6");
    for (const double ours : {6.03e-5, 6.17e-5, 0.0, no_value})
        BOOST_TEST(judged(negative, ours) == "differs");

    PrintedSheetRun copied = sheet_row("proton", "PS15");  // its mean is 2.47e-13
    check_rule(rule_for(copied, energy_max), "erratum 6", {2e-18, 2.4e-13}, {1e-18, 2.5e-13});
    copied.energy_max = 8e-10;  // not that of PS10
    BOOST_TEST(judged(rule_for(copied, energy_max), 1e-15) == "differs");
}

BOOST_AUTO_TEST_CASE(erratum_10_allows_half_a_hundredth_of_a_second) {
    check_rule(rule_for(period_row("electron", 1, 6), bounce), "erratum 10", {0.0651, 0.0749},
               {0.0649, 0.0751});
    BOOST_TEST(judged(rule_for(period_row("proton", 1, 8), bounce), 0.146) == "differs");
}

BOOST_AUTO_TEST_CASE(erratum_13_explains_no_period) {
    for (const PeriodKind kind : {bounce, drift})
        check_rule(rule_for(period_row("proton", 8, 7), kind), "not comparable (13)", {5.4, 30.2}, {});
    BOOST_TEST(judged(rule_for(period_row("proton", 6, 7), bounce), 5.4) == "differs");
}

BOOST_AUTO_TEST_CASE(erratum_16_bounds_our_drift_by_walt_and_the_printed_one_by_its_fit) {
    PrintedPeriods printed = period_row("electron", 8, 2);
    const double walt = cell_with(printed, 0, 0).walt_drift;
    printed.drift = 0.975 * walt;
    check_rule(rule_for(printed, drift), "erratum 16", {0.991 * walt, walt}, {0.989 * walt, 1.011 * walt});
    // 1e6 gyrations of radius 1.085e-5 L leave the fit an error of 2.9%.
    for (const double factor : {0.972, 1.028, 0.970, 1.030}) {
        printed.drift = factor * walt;
        BOOST_TEST(judged(rule_for(printed, drift), walt) ==
                   (std::abs(factor - 1) < 0.029 ? "erratum 16" : "differs"));
    }
}

BOOST_AUTO_TEST_CASE(erratum_17_explains_no_error_and_more_terms_must_not_be_worse) {
    for (const Column quantity : {energy_mean, energy_max})
        check_rule(rule_for(sheet_row("mild", "PS20", 5), quantity), "not comparable (17)", {7e-14, 3e-10},
                   {3.6e-10});
}

BOOST_AUTO_TEST_CASE(erratum_18_adds_the_round_off_of_ps40_to_one_run) {
    const PrintedSheetRun printed = sheet_row("proton", "PS15*");
    check_rule(rule_for(printed, energy_mean), "erratum 18", {6.91e-16, 7.01e-16}, {6.9e-16, 7.02e-16});
    check_rule(rule_for(printed, energy_max), "erratum 18", {7.46e-16, 7.58e-16}, {7.45e-16, 7.59e-16});
    BOOST_TEST(judged(rule_for(sheet_row("proton", "PS40*"), energy_mean), 2 * 1.22e-16) == "differs");
}

BOOST_AUTO_TEST_CASE(a_row_shows_its_worst_entry_and_the_tally_counts_each) {
    const PrintedDipoleRun printed = dipole_row("electron-100mev-60", "RKG");
    PaperItem item{.comparisons = compare_run(printed, {.energy = {4e-7, 1e-6}, .moment = {0.16, 1}}, true)};
    BOOST_TEST(worst_agreement(item.comparisons) == "differs");
    BOOST_TEST(worst_agreement(std::span(item.comparisons).first(3)) == "not comparable (1)");
    add_tally(item);
    BOOST_TEST(item.notes.at(0) == "Of 4 entries: 1 explained by an erratum, 2 not comparable, 1 different.");
    BOOST_TEST(item.notes.at(1).starts_with("Erratum 1:"));
}

BOOST_AUTO_TEST_CASE(the_documented_entries_have_the_verdicts_that_these_rules_give_their_values) {
    const std::vector<RecordedEntry> recorded = recorded_entries();
    std::size_t next = 0;
    const auto ours = [&](std::size_t offset) { return recorded.at(next + offset).ours; };
    const auto check = [&](const std::vector<Comparison>& comparisons) {
        for (const Comparison& one : comparisons) {
            BOOST_TEST(recorded.at(next++).judgement == one.run + "," + one.quantity + "," +
                                                            std::string(name_of(one.agreement)) + "," +
                                                            std::to_string(one.erratum));
        }
    };
    for (const PrintedSheetRun& printed : printed_sheet_runs())
        check(compare_run(printed, {.energy = {ours(0), ours(1)}}, true));
    for (const PrintedDipoleRun& printed : printed_dipole_runs()) {
        const Measurement run{.failure = std::isnan(ours(0)) ? "stalled" : "",
                              .energy = {ours(0), ours(1)},
                              .moment = {ours(2), ours(3)}};
        check(compare_run(printed, run, true));
    }
    for (const PrintedPeriods& printed : printed_periods())
        check(compare_cell(printed, cell_with(printed, ours(0), ours(1))));
    BOOST_TEST(next == recorded.size());
}
