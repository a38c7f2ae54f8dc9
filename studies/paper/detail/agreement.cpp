#include "studies/paper/detail/agreement.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lib/expr/constant.hpp"
#include "studies/paper/detail/display.hpp"

namespace ulpine::paper {
namespace {

// From the mildest to the worst, each with its words in a tally.
constexpr std::pair<Agreement, std::string_view> agreements[] = {
    {Agreement::not_compared, "not compared"},
    {Agreement::matches, "within 1%"},
    {Agreement::smaller, "smaller (round-off)"},
    {Agreement::fails_too, "failed in both"},
    {Agreement::explained, "explained by an erratum"},
    {Agreement::not_comparable, "not comparable"},
    {Agreement::differs, "different"}};

struct Erratum {
    int number;  // in docs/paper.md
    std::string_view in_brief;
};

constexpr Erratum electron_sign{1, "the paper's RKG starts electrons from p = v + A, where v - A is meant"};
constexpr Erratum stage_tolerance{2, "the paper's RKG ends its stage solve at a tolerance, and so drifts"};
constexpr Erratum misprint{6, "a misprint"};
constexpr Erratum rounded_bounce{10, "bounce periods under 1 s were rounded to 0.01 s"};
constexpr Erratum diverging_run{13, "the printed periods come from a run that diverges"};
constexpr Erratum noisy_drift{16, "the printed drift rests on a tiny angle; ours is within 1% of Walt's"};
constexpr Erratum early_stop{17, "at N = 5 the paper's PS20 stops as early as degree 15; ours keeps all 20"};
constexpr Erratum cancelled_error{18, "the printed error is ours less the round-off of the paper's PS40*"};
constexpr Erratum errata[] = {electron_sign, stage_tolerance, misprint,   rounded_bounce,
                              diverging_run, noisy_drift,     early_stop, cancelled_error};

bool within_one_percent(double value, double expected) { return std::abs(value / expected - 1) <= 0.01; }

// Whether round-off sets the printed error, which is then under 1e-10 in double, and ours is smaller.
// Rounding the state alone leaves a good part of a unit, so far less means that nothing was measured.
bool is_smaller_round_off(double ours, double printed, std::string_view method) {
    const double unit = std::ldexp(1.0, method.ends_with('*') ? -64 : -53);
    return unit / 100 <= ours && ours <= printed && printed < 9e5 * unit;
}

void cite(Comparison& comparison, const Erratum& erratum, Agreement agreement = Agreement::explained) {
    if (comparison.agreement != Agreement::differs) return;
    comparison.agreement = agreement;
    comparison.erratum = erratum.number;
}

// For an erratum that predicts no value of ours. Outside (0, limit) our run went wrong, and still differs.
void cite_not_comparable(Comparison& comparison, const Erratum& erratum, double limit) {
    if (comparison.ours > 0 && comparison.ours < limit) cite(comparison, erratum, Agreement::not_comparable);
}

Comparison compare_value(const std::string& run, const std::string& quantity, double printed, double ours,
                         bool is_judged) {
    Comparison made{run, quantity, printed, ours};
    if (is_judged && !std::isnan(printed))
        made.agreement = within_one_percent(ours, printed) ? Agreement::matches : Agreement::differs;
    return made;
}

template <class Printed>
std::vector<Comparison> compare_energy(const std::string& run, const Printed& printed, const TailError& ours,
                                       bool full) {
    std::vector<Comparison> both{compare_value(run, "energy_mean", printed.energy_mean, ours.mean, full),
                                 compare_value(run, "energy_max", printed.energy_max, ours.max, full)};
    for (Comparison& one : both) {
        if (one.agreement == Agreement::differs &&
            is_smaller_round_off(one.ours, one.printed, printed.method))
            one.agreement = Agreement::smaller;
    }
    return both;
}

const PrintedSheetRun& printed_proton_run(std::string_view method) {
    return *std::ranges::find_if(printed_sheet_runs(), [&](const PrintedSheetRun& run) {
        return run.sheet == "proton" && run.method == method;
    });
}

// The wrong sign must give the printed value. The right one must give the moment that is printed for PS, as
// that is physical; nothing printed tells what its energy error should be.
void cite_electron_sign(std::string_view name, std::span<Comparison> all) {
    const auto is_ps = [&](const PrintedDipoleRun& run) { return run.name == name && run.method == "PS"; };
    const PrintedDipoleRun& ps = *std::ranges::find_if(printed_dipole_runs(), is_ps);
    const WrongSignErrors wrong = wrong_sign_errors(find_case(name));
    for (Comparison& energy : all.first(2)) {
        if (within_one_percent(energy.printed, wrong.energy))
            cite_not_comparable(energy, electron_sign, large_error);
    }
    const auto cite_moment = [](Comparison& moment, double with_wrong_sign, double physical) {
        if (within_one_percent(moment.printed, with_wrong_sign) && within_one_percent(moment.ours, physical))
            cite(moment, electron_sign);
    };
    cite_moment(all[2], wrong.moment.mean, ps.moment_mean);
    cite_moment(all[3], wrong.moment.max, ps.moment_max);
}

}  // namespace

std::vector<Comparison> compare_run(const PrintedSheetRun& printed, const Measurement& ours, bool full) {
    const std::string run =
        fmt::format("harris-{} {} N={}", printed.sheet, printed.method, printed.steps_per_gyroperiod);
    std::vector<Comparison> both = compare_energy(run, printed, ours.energy, full);
    Comparison &mean = both[0], &max = both[1];
    if (mean.printed < 0 && within_one_percent(mean.ours, -mean.printed)) cite(mean, misprint);
    // The maximum that the copy replaced was at least the printed mean.
    if (max.printed == printed_proton_run("PS10").energy_max &&
        is_smaller_round_off(max.ours, mean.printed, printed.method))
        cite(max, misprint);
    if (printed.steps_per_gyroperiod == 5) {
        for (Comparison& one : both) cite_not_comparable(one, early_stop, one.printed);
    }
    if (printed.sheet == "proton" && printed.method == "PS15*") {
        const PrintedSheetRun& round_off = printed_proton_run("PS40*");
        if (within_one_percent(mean.ours - round_off.energy_mean, mean.printed)) cite(mean, cancelled_error);
        if (within_one_percent(max.ours - round_off.energy_max, max.printed)) cite(max, cancelled_error);
    }
    return both;
}

std::vector<Comparison> compare_run(const PrintedDipoleRun& printed, const Measurement& ours, bool full) {
    const std::string run = fmt::format("{} {}", printed.name, printed.method);
    std::vector<Comparison> all = compare_energy(run, printed, ours.energy, full);
    all.push_back(compare_value(run, "moment_mean", printed.moment_mean, ours.moment.mean, full));
    all.push_back(compare_value(run, "moment_max", printed.moment_max, ours.moment.max, full));
    if (!full) return all;
    if (printed.method == "RKG" && printed.marked_failed) {
        cite_electron_sign(printed.name, all);
    } else if (printed.method == "RKG") {
        // A residual of 1e-12 allows 1e-7 of energy, of either sign, at each of 1e7 steps: no bound.
        for (Comparison& energy : std::span(all).first(2))
            cite_not_comparable(energy, stage_tolerance, large_error);
    } else if (printed.marked_failed || std::isnan(printed.energy_mean)) {
        for (Comparison& one : all) {
            const bool fails =
                !ours.failure.empty() || (std::isfinite(one.ours) && one.ours >= blow_up_error);
            if (one.agreement != Agreement::matches)
                one.agreement = fails ? Agreement::fails_too : Agreement::differs;
        }
    }
    return all;
}

std::vector<Comparison> compare_cell(const PrintedPeriods& printed, const PeriodCell& ours) {
    const std::string run =
        fmt::format("{} 1e{} eV L={}", printed.species, printed.log_energy, printed.shell);
    Comparison bounce = compare_value(run, "bounce", printed.bounce, ours.bounce.seconds, ours.is_precise);
    Comparison drift = compare_value(run, "drift", printed.drift, ours.drift.seconds, ours.is_precise);
    if (printed.species == "electron" && printed.bounce < 1 &&
        std::abs(ours.bounce.seconds - printed.bounce) <= 0.005)
        cite(bounce, rounded_bounce);
    // A gyration advances the azimuth by 3 pi (gyroradius / L)^2, and swings it by gyroradius / L. The slope
    // of a fitted line is off by up to three swings over the whole advance.
    const double fit_error = 1 / (std::numbers::pi * printed.gyroperiods * ours.gyroradius_over_shell);
    if (within_one_percent(ours.drift.seconds, ours.walt_drift) &&
        std::abs(printed.drift / ours.drift.seconds - 1) <= fit_error)
        cite(drift, noisy_drift);
    if (printed.species == "proton" && printed.shell == 8 && printed.log_energy == 7) {
        for (Comparison* period : {&bounce, &drift})
            cite_not_comparable(*period, diverging_run, std::numeric_limits<double>::infinity());
    }
    return {bounce, drift, compare_value(run, "walt_bounce", printed.walt_bounce, ours.walt_bounce, true),
            compare_value(run, "walt_drift", printed.walt_drift, ours.walt_drift, true)};
}

WrongSignErrors wrong_sign_errors(const Case& problem) {
    const std::vector<Expr> start = resolve(problem.scenario).problem.system.initial;
    const double shell = approximate(start[0]), vy = approximate(start[4]), vz = approximate(start[5]);
    const double speed = std::hypot(vy - 2 / (shell * shell), vz);  // A is -1/L^2, along y
    // It leaves in a straight line near the equator, across a field of 1/r^3, so the moment grows as t^3.
    const double moment = std::pow(speed / vy, 2) * std::pow(speed * problem.until / shell, 3);
    return {speed * speed / (vy * vy + vz * vz) - 1, {moment * std::pow(0.995, 3), moment}};
}

std::string worst_agreement(std::span<const Comparison> comparisons) {
    const Comparison& worst = *std::ranges::max_element(comparisons, {}, [](const Comparison& one) {
        return std::ranges::find(agreements, one.agreement, &std::pair<Agreement, std::string_view>::first);
    });
    if (worst.agreement == Agreement::not_compared) return "";
    if (worst.agreement == Agreement::explained) return fmt::format("erratum {}", worst.erratum);
    return in_words(name_of(worst.agreement)) +
           (worst.erratum != 0 ? fmt::format(" ({})", worst.erratum) : "");
}

void add_tally(PaperItem& item) {
    std::vector<std::string> parts;
    for (const auto& [agreement, words] : agreements) {
        const auto count = std::ranges::count(item.comparisons, agreement, &Comparison::agreement);
        if (count > 0) parts.push_back(fmt::format("{} {}", count, words));
    }
    item.notes.push_back(fmt::format("Of {} entries: {}.", item.comparisons.size(), fmt::join(parts, ", ")));
    for (const auto& [number, text] : errata) {
        if (std::ranges::count(item.comparisons, number, &Comparison::erratum) > 0)
            item.notes.push_back(fmt::format("Erratum {}: {}.", number, text));
    }
}

}  // namespace ulpine::paper
