#include "studies/sweep/detail/runner.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "lib/models/field_model.hpp"
#include "lib/run/ensemble.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/run/summary.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

constexpr long lane_batch = 32;

bool suits_lanes(const RunSettings& settings) {
    return settings.precision.kind == ScalarKind::binary64 && settings.method == Method::ps &&
           settings.arithmetic == Arithmetic::tuned && !settings.step;
}

// Whether the field's E or t is in units that hold tau0.
bool field_is_scaled_by_time_unit(const Scenario& scenario, const Job& job) {
    const Field& field = job.problem.particle.value().field;
    bool unsteady = false;
    for (int i = 0; i < 3; ++i)
        unsteady = unsteady || depends_on(field.magnetic[i], Expr::Kind::time) ||
                   depends_on(field.electric[i], Expr::Kind::time);
    const auto has_unit = [&](const char* path) {
        return is_given_with_unit(scenario, job, path, Dimension::electric_field);
    };
    return (field.has_electric() &&
            std::ranges::none_of(std::array{"field.E0", "field.E", "field.Ex", "field.Ey", "field.Ez"},
                                 has_unit)) ||
           (unsteady && !is_given_with_unit(scenario, job, "field.time", Dimension::time));
}

// Version 1 did not say which of its strings are numbers.
void type_decimal_strings(Json& json) {
    if (json.is_structured()) {
        std::for_each(json.begin(), json.end(), type_decimal_strings);
    } else if (json.is_string() && narrowest_column_type(json.get<std::string>()) != ColumnType::text) {
        json = json_decimal(json.get<std::string>());
    }
}

}  // namespace

std::string JobRecord::stored() && {
    Json record{{"status", static_cast<int>(answer.status)}};
    if (!answer.failure.empty()) record["failure"] = answer.failure;
    if (!answer.warnings.empty()) record["warnings"] = answer.warnings;
    if (rescales_field) record["rescaled"] = true;
    if (answer.json.is_object()) {
        // The sweep's own header has these.
        for (const char* key : {"format", "command", "build", "scenario", "options"}) answer.json.erase(key);
        record["result"] = std::move(answer.json);
    }
    return json_bytes(record);
}

JobRecord JobRecord::from(const JobResult& result) {
    if (result.fault != JobFault::none) {
        return {{.status = result.fault == JobFault::bad_input ? Status::bad_input : Status::cannot_go_on,
                 .failure = result.failure}};
    }
    const bool is_text = result.data.starts_with('{');
    Json record = is_text ? Json::parse(result.data) : json_from_bytes(result.data);
    if (is_text) type_decimal_strings(record["result"]);
    for (Json& field : record["result"]) unpack_rows(field);
    JobRecord read{.rescales_field = record.contains("rescaled")};
    read.answer.status = static_cast<Status>(record.at("status").get<int>());
    read.answer.failure = record.value("failure", "");
    read.answer.warnings = record.value("warnings", std::vector<std::string>());
    read.answer.json = std::move(record["result"]);
    return read;
}

SweepRunner::SweepRunner(const SweepGrid& grid, const Study& study)
    : grid_(grid), study_(study), first_(first_valid_job()) {}

Job SweepRunner::first_valid_job() const {
    const long tries = std::min(grid_.size(), 64L);
    std::optional<std::string> first_error;
    for (long i = 0; i < tries; ++i) {
        // Evenly spaced, but out of step with the axes.
        const long stride = grid_.size() / tries;
        try {
            const Request request = grid_.request(i * grid_.size() / tries + i % stride);
            if (study_.name != "run") return resolve(request.scenario, EndTime::optional);
            Job job = resolve(request.scenario);
            flags::read_times(request.options, job);
            [[maybe_unused]] const OutputUnits units(job.problem, flags::read_si(request.options));
            return job;
        } catch (const InputError& error) {
            if (!first_error) first_error = error.what();
        }
    }
    throw InputError(first_error.value_or("the sweep has no jobs"));
}

bool SweepRunner::rescales_field(const Scenario& scenario, const Job& job) const {
    const std::optional<Particle>&particle = job.problem.particle, &first = first_.problem.particle;
    return particle && first && field_model(particle->field.kind).is_typed &&
           field_is_scaled_by_time_unit(scenario, job) &&
           evaluate(particle->time_unit(), 128) != evaluate(first->time_unit(), 128);
}

std::string SweepRunner::run_one(long index, const Monitor& monitor) const {
    Request request = grid_.request(index);
    request.progress.monitor = monitor;
    JobRecord record{study_.answer(request)};
    if (record.answer.status == Status::interrupted) throw Interrupted();
    if (first_.problem.particle && field_model(first_.problem.particle->field.kind).is_typed)
        record.rescales_field =
            rescales_field(request.scenario, resolve(request.scenario, EndTime::optional));
    return std::move(record).stored();
}

std::vector<JobResult> SweepRunner::run_in_lanes(std::span<const long> indices,
                                                 const Monitor& monitor) const {
    struct Member {
        std::size_t position;
        OutputUnits units;
        bool rescales_field;
    };
    std::vector<JobResult> results(indices.size());
    std::vector<Job> jobs;
    std::vector<Member> members;
    for (std::size_t i = 0; i < indices.size(); ++i) {
        results[i] = attempt_job([&] {
            const Request request = grid_.request(indices[i]);
            Job job = resolve(request.scenario);
            members.push_back({i, OutputUnits(job.problem, flags::read_si(request.options)),
                               rescales_field(request.scenario, job)});
            jobs.push_back(std::move(job));
            return JobResult{};
        });
    }
    std::vector<RunResult> runs;
    const JobResult together = attempt_job([&] {
        runs = run_together(jobs, monitor);
        return JobResult{};
    });
    for (std::size_t i = 0; i < members.size(); ++i) {
        const Member& member = members[i];
        results[member.position] = attempt_job([&] {
            // One bad job spoils the batch, so each then runs alone.
            if (together.fault != JobFault::none)
                return JobResult{run_one(indices[member.position], monitor)};
            JobRecord record{.rescales_field = member.rescales_field};
            add_run_result(record.answer, jobs[i], runs[i], member.units);
            return JobResult{std::move(record).stored()};
        });
    }
    return results;
}

JobList SweepRunner::job_list() const {
    JobList list{.name = "sweep", .identity = study_.name + "\n" + grid_.identity(), .count = grid_.size()};
    list.run = [this](long index, const Monitor& monitor) { return run_one(index, monitor); };
    if (study_.name == "run" && suits_lanes(first_.settings) && !grid_.has_option(flags::samples.name) &&
        !grid_.has_option(flags::at.name)) {
        list.run_batch = [this](std::span<const long> indices, const Monitor& monitor) {
            return run_in_lanes(indices, monitor);
        };
        list.batch = lane_batch;
    }
    return list;
}

}  // namespace ulpine::detail::inline of_sweep
