#pragma once

#include <functional>
#include <map>

#include "studies/paper/detail/cases.hpp"
#include "studies/paper/detail/stored_run.hpp"
#include "studies/paper/paper.hpp"

namespace ulpine::paper {

struct PairResult {
    double first_error;  // of energy: the largest in the last 1%
    double second_error;
    double time_ratio;
};

// Hands out the results of runs. One that is not there yet is noted, and an empty result stands in for it.
// So the code that presents an item also lists its runs: call it, run_missing(), and call it again. Items
// that need the same run share it.
class RunCache {
public:
    explicit RunCache(PaperOptions options) : options_(std::move(options)) {}

    bool full() const { return options_.shorten == 1; }
    bool is_full_length(const Case& problem) const { return shortening(problem) == 1; }
    // Whether the period runs are long enough for their uncertainty not to count.
    bool has_long_periods() const { return options_.shorten <= 100; }

    // `divisor` shortens a run further.
    const Measurement& measure(const Case& problem, const Solver& method, long divisor = 1);
    const Measurement& reference(const Case& problem, int digits, long divisor);
    // The long run of a figure, if --extend reaches past the ordinary one; else that one.
    const Measurement& long_run(const Case& problem, const Solver& method);

    // The times are for a hundredth of the case's length or less.
    PairResult time_pair(std::string_view name);
    PeriodCell periods(const PrintedPeriods& cell);

    // Adds them to the counts of `result`. False if nothing was missing.
    bool run_missing(PaperResult& result, const Progress& progress);

private:
    struct PendingRun {
        std::string name;  // starts that of its file
        std::string key;   // state folders know the run by this text, so its wording is fixed
        int start_order;   // runs that tend to take long start first
        std::function<RunOutput(const Monitor&)> work;
    };

    template <class Output>
    const Output& output_of(PendingRun pending, const Output& stand_in);
    long shortening(const Case& problem) const;
    std::string stored_or_run(const PendingRun& pending, const Monitor& monitor) const;

    PaperOptions options_;
    std::vector<PendingRun> missing_;
    std::map<std::string, RunOutput> outputs_;
};

}  // namespace ulpine::paper
