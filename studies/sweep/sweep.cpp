#include "studies/sweep/sweep.hpp"

#include <algorithm>

#include "precision/float_mode.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/own_files.hpp"
#include "studies/sweep/detail/runner.hpp"

namespace ulpine {

// The build makes it from the rows of studies/CMakeLists.txt.
const std::vector<Study>& problem_studies();

namespace {

const Study& swept_study(const std::string& name) {
    const std::vector<std::string> names = swept_studies();
    const std::string& known = names[parse_choice(name, names, "--study")];
    return *std::find_if(problem_studies().begin(), problem_studies().end(),
                         [&](const Study& study) { return study.name == known; });
}

std::string job_count_text(long count) { return std::to_string(count) + (count == 1 ? " job" : " jobs"); }

// What went wrong in the jobs, in bounded memory.
class JobDiagnostics {
public:
    void add(long index, const detail::JobRecord& record) {
        const Answer& answer = record.answer;
        for (const std::string& warning : answer.warnings) add_warning(index, warning);
        rescales_field_ = rescales_field_ || record.rescales_field;
        if (answer.status == Status::done) return;
        if (failed_++ == 0) first_failure_ = "job " + std::to_string(index + 1) + ": " + answer.failure;
        refused_ += answer.status == Status::bad_input ? 1 : 0;
        unmet_ += answer.status == Status::requirement_unmet ? 1 : 0;
    }

    SweepSummary summary(const JobTally& tally) const {
        SweepSummary summary{.tally = tally, .warnings = warnings()};
        summary.tally.failed = failed_;
        if (failed_ == 0) return summary;
        summary.status = unmet_ == failed_             ? Status::requirement_unmet
                         : refused_ == tally.delivered ? Status::bad_input
                                                       : Status::cannot_go_on;
        summary.failure = std::to_string(failed_) + " of " + job_count_text(tally.delivered) +
                          (unmet_ == failed_ ? " did not meet the requirement" : " failed") +
                          (failed_ == 1 ? "; it is " : "; the first is ") + first_failure_;
        return summary;
    }

private:
    struct Warning {
        std::string wording;  // without the numbers
        std::string text;
        long first_index;
        long jobs;
    };

    void add_warning(long index, const std::string& text) {
        constexpr std::size_t most_shown = 10;
        std::string wording = text;
        std::erase_if(wording, [](char letter) {
            return std::string_view("0123456789.e+-").find(letter) != std::string_view::npos;
        });
        const auto same = std::find_if(warnings_.begin(), warnings_.end(),
                                       [&](const Warning& one) { return one.wording == wording; });
        if (same != warnings_.end()) {
            ++same->jobs;
        } else if (warnings_.size() < most_shown) {
            warnings_.push_back({wording, text, index, 1});
        } else {
            ++other_warnings_;
        }
    }

    std::vector<std::string> warnings() const {
        std::vector<std::string> lines;
        if (rescales_field_) {
            lines.emplace_back(
                "this sweep changes the unit of time \u03c40 = \u03b3m/(|q|B0), and with it the physical "
                "field, whose E or t is "
                "in normalised units; to keep the field fixed, give field.E0 and field.time with units");
        }
        for (const Warning& warning : warnings_) {
            const std::string others =
                warning.jobs > 1 ? " (and " + std::to_string(warning.jobs - 1) + " more alike)" : "";
            lines.push_back("job " + std::to_string(warning.first_index + 1) + others + ": " + warning.text);
        }
        if (other_warnings_ > 0)
            lines.push_back(std::to_string(other_warnings_) + " more warnings are in the jobs' rows");
        return lines;
    }

    std::vector<Warning> warnings_;
    long other_warnings_ = 0;
    bool rescales_field_ = false;
    long failed_ = 0, refused_ = 0, unmet_ = 0;
    std::string first_failure_;
};

}  // namespace

SweepSummary sweep(const Scenario& scenario, const SweepPlan& plan,
                   const std::function<void(const SweepJob&)>& on_job, const Progress& progress) {
    const DefaultFloatMode mode;
    const detail::SweepGrid grid(scenario, plan);
    if (const detail::OutputFiles outputs(plan.study_options); outputs.any_exists()) {
        const std::vector<OptionSpec> specs = swept_options(plan.study);
        grid.for_each_choice_of_files([&](const Request& job) { outputs.refuse_inputs_of(job, specs); });
    }
    const detail::SweepRunner runner(grid, swept_study(plan.study));
    progress.stage(job_count_text(plan.placement.shard.size(grid.size())));
    JobDiagnostics diagnostics;
    const auto deliver = [&](long index, const JobResult& result) {
        detail::JobRecord record = detail::JobRecord::from(result);
        diagnostics.add(index, record);
        if (!plan.typed) record.answer.json = with_decimal_strings(std::move(record.answer.json));
        on_job({index, grid.values(index), std::move(record.answer)});
    };
    return diagnostics.summary(run_jobs(runner.job_list(), plan.placement, deliver, progress.monitor));
}

std::vector<std::string> swept_studies() {
    std::vector<std::string> names;
    for (const Study& study : problem_studies()) names.push_back(study.name);
    return names;
}

std::vector<OptionSpec> swept_options(const std::string& study) {
    std::vector<OptionSpec> options = swept_study(study).options;
    for (const OptionSpec* flag : {&flags::output, &flags::report, &flags::checkpoint,
                                   &flags::checkpoint_every, &flags::shard, &flags::state, &flags::merge})
        std::erase_if(options, [&](const OptionSpec& spec) { return spec.name == flag->name; });
    std::erase_if(options,
                  [](const OptionSpec& spec) { return spec.name == "--plot" || spec.name == "--no-titles"; });
    return options;
}

}  // namespace ulpine
