// The hypothesis that the first row is the start, and that the times of the rows are off by one amount: those
// of all rows, or of all after the first, as when a loop writes its row before it moves the time on.

#include "lib/expr/constant.hpp"
#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

// How far the second row is ahead of its time, by Newton's method. NaN if that fails.
double lead_of_second_row(const Subject& subject, const Interpretation& assumed, const TableFit& start) {
    const double nudge = (assumed.time(2) - assumed.time(1)) * 1e-5;
    double lead = 0;
    for (int iteration = 0; iteration < 5; ++iteration) {
        const double time = assumed.time(1) + lead;
        const Rows states = states_at(assumed.problem.system, {time, time + nudge}, 5000, subject.progress);
        if (states.size() < 2) return NAN;
        double along = 0, square = 0;
        for (std::size_t column = 0; column < assumed.variables.size(); ++column) {
            const int variable = assumed.variables[column];
            const double move = (states[1][variable] - states[0][variable]) / start.scales[variable];
            along += move * (assumed.value(1, column) - states[0][variable]) / start.scales[variable];
            square += move * move;
        }
        lead += along / square * nudge;
        // A row that lags by the whole interval is the start again.
        if ((assumed.time(1) + lead - assumed.time(0)) / nudge < 1) return assumed.time(0) - assumed.time(1);
    }
    return lead;
}

// A step is a round number, or a round share of the rows' interval; a solver's error is neither.
double step_near(double lead, double interval) {
    const RoundNumber steps = round_number_near(interval / lead, 0.02), step = round_number_near(lead, 0.02);
    if (steps.digits > 0 && steps.digits <= 3 && std::abs(steps.value) < 1e6)
        return interval / static_cast<double>(steps.value);
    return step.digits > 0 && step.digits <= 2 && std::abs(interval / lead) < 1e6
               ? static_cast<double>(step.value)
               : NAN;
}

std::vector<Hypothesis> with_lead(const Subject& subject, const Interpretation& assumed, double lead,
                                  double least_gain) {
    if (!std::isnormal(lead)) return {};
    const std::string& unit = subject.columns.time.unit;
    Hypothesis other{Cause::time_offset, assumed,
                     std::string("The first row holds the start, and each row ") +
                         (subject.scan.first_is_start ? "after it " : "") + "is the solution at a time " +
                         number_text(std::abs(lead)) + (unit.empty() ? "" : " " + unit) +
                         (lead > 0 ? " later" : " earlier") +
                         " than it says, as when a loop moves its time on in the wrong place.",
                     least_gain, number_text(lead, 10)};
    for (double& time : other.assumed.times) time += lead;
    other.assumed.times[0] = approximate(assumed.problem.system.start) / assumed.time_factor;
    return {other};
}

}  // namespace

std::vector<Hypothesis> offset_hypotheses(const Subject& subject, const Interpretation& assumed) {
    if (assumed.times.size() < 5 || subject.options.start_from_file) return {};
    const double start = approximate(assumed.problem.system.start) / assumed.time_factor;
    Interpretation head = assumed;
    head.times = {start, start + (assumed.times[2] - assumed.times[1])};
    const TableFit fit = fit_table(head, subject.progress, 5000);
    const double noise = std::max(
        {1e-12, std::ldexp(4.0, -subject.scan.solver_bits), std::pow(10, 1 - subject.scan.print_digits)});
    if (fit.misfits.size() < 2 || fit.misfits[0] > noise) return {};

    if (!subject.scan.first_is_start) return with_lead(subject, assumed, start - assumed.times[0], 1);
    const double interval = assumed.times[2] - assumed.times[1],
                 first_interval = assumed.times[1] - assumed.times[0];
    // Evenly spaced rows whose first interval is odd tell the amount themselves.
    if (std::abs(assumed.times[4] - assumed.times[1] - 3 * interval) <
        std::abs(interval - first_interval) / 10)
        return with_lead(subject, assumed, interval - first_interval, 1);
    const double lead = lead_of_second_row(subject, assumed, fit) / assumed.time_factor,
                 step = step_near(lead, interval);
    // In one variable, any error of the first interval is a shift in time.
    if (std::isnan(step))
        return assumed.variables.size() > 1 ? with_lead(subject, assumed, lead, 3)
                                            : std::vector<Hypothesis>();
    return with_lead(subject, assumed, step, 1.5);
}

}  // namespace ulpine::detail::validation
