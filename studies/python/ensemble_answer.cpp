#include "studies/python/ensemble_answer.hpp"

#include <atomic>

#include "lib/jobs/parallel.hpp"
#include "lib/report/text_table.hpp"
#include "lib/run/member_maker.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/output_units.hpp"
#include "studies/python/packed_states.hpp"

namespace ulpine::detail::inline of_python {
namespace {

// Beyond this the arrays alone would take 16 GB.
constexpr double most_values = 2e9;

// What is kept of one member. The numbers are packed in a list of their own, with no pattern.
struct MemberRecord {
    Outcome outcome = Outcome::running;
    long steps = 0;
    long row_count = 0;
    double seconds = 0;
    Json end;
    Json rows;
    std::vector<std::pair<int, Json>> events;
    std::vector<InvariantErrors> invariants;
    std::string failure;
    std::vector<std::string> warnings;
};

MemberRecord record_of(const EnsembleMember& member, RunResult result, bool si) {
    const OutputUnits units(member.problem, si);
    const auto add = [&](Json& numbers, Mpfr& time, std::vector<Mpfr>& state) {
        if (numbers.is_null()) numbers = packed_rows(nullptr);
        units.convert(time, state);
        append_state(numbers, time, state);
    };
    MemberRecord record{result.outcome,
                        result.counts.steps,
                        std::ssize(result.samples),
                        result.seconds,
                        {},
                        {},
                        {},
                        std::move(result.invariants),
                        result.failure,
                        result.warnings};
    add(record.end, result.t, result.state);
    for (Sample& row : result.samples) add(record.rows, row.t, row.state);
    for (EventRecord& event : result.events)
        add(record.events.emplace_back(event.event, Json()).second, event.t, event.state);
    return record;
}

MemberMaker maker_for(const Request& request, const Job& job, const VariedParameters& varied) {
    const Options& options = request.options;
    const long rows = flags::read_times(options, job).size();
    std::vector<Expr> at;
    for (const std::string& text : options.list(flags::at.name)) at.push_back(parse_time(job, text));
    const auto members = static_cast<double>(count_of(varied.at(0).second));
    if (members * static_cast<double>(rows) * (job.problem.system.size() + 1) > most_values)
        throw InputError("an ensemble may return at most 2e9 values; ask for fewer rows or members");
    std::vector<std::string> names;
    for (const auto& [name, values] : varied) {
        if (count_of(values) != count_of(varied[0].second) || members == 0)
            throw InputError("each array needs one value for each member");
        names.push_back(name);
    }
    return {job, names, options.has("--invariants"), at.empty() ? rows : 0, at};
}

std::vector<Expr> values_of(const VariedParameters& varied, long member) try {
    std::vector<Expr> values;
    values.reserve(varied.size());
    for (const auto& parameter : varied) values.push_back(value_at(parameter.second, member));
    return values;
} catch (const InputError& error) {
    throw InputError("member " + std::to_string(member) + ": " + error.what());
}

std::vector<MemberRecord> run_all(const Request& request, const MemberMaker& maker,
                                  const VariedParameters& varied) {
    const long count = count_of(varied[0].second);
    const long threads = std::min<long>(request.threads > 0 ? request.threads : available_threads(), count);
    const bool si = flags::read_si(request.options);
    std::vector<MemberRecord> records(count);
    std::atomic<long> started = 0;
    const MemberStream stream{.next = [&]() -> std::optional<EnsembleMember> {
                                  const long index = started++;
                                  if (index >= count) return std::nullopt;
                                  return maker(index, values_of(varied, index));
                              },
                              .on_result =
                                  [&](const EnsembleMember& member, RunResult result) {
                                      records[member.index] = record_of(member, std::move(result), si);
                                  },
                              .expected = count / threads,
                              // A few members are spread over the threads before they fill one's lanes.
                              .lanes = static_cast<std::size_t>((count + threads - 1) / threads)};
    for_each_job(
        threads, static_cast<int>(threads),
        [&](long /*thread*/, const Monitor& monitor) { run_members(stream, monitor); },
        request.progress.monitor);
    return records;
}

// Appends the numbers, and frees them.
void move_numbers(Json& rows, Json& numbers) {
    if (!numbers.is_null()) append_number(rows, std::exchange(numbers, nullptr)[0]);
}

void add_states(Json& json, const System& system, std::vector<MemberRecord>& records) {
    Json ends = packed_states(system), rows = ends, events = Json::array();
    for (const Event& event : system.events)
        events.push_back({{"name", event.name}, {"members", Json::array()}, {"rows", ends}});
    for (std::size_t member = 0; member < records.size(); ++member) {
        move_numbers(ends, records[member].end);
        move_numbers(rows, records[member].rows);
        for (auto& [event, numbers] : records[member].events) {
            events[event]["members"].push_back(member);
            move_numbers(events[event]["rows"], numbers);
        }
    }
    json["ends"] = std::move(ends);
    json["samples"] = std::move(rows);
    json["events"] = std::move(events);
}

// A particle's built-in invariants depend on its start, so each lists the members that have it.
Json invariants_of(const std::vector<MemberRecord>& records) {
    const Json pattern{{"final", nullptr}, {"max", nullptr}, {"tail_mean", nullptr}, {"tail_max", nullptr}};
    Json all = Json::object();
    for (std::size_t member = 0; member < records.size(); ++member) {
        for (const InvariantErrors& errors : records[member].invariants) {
            Json& one = all[errors.name];
            if (one.is_null()) one = {{"members", Json::array()}, {"errors", packed_rows(pattern)}};
            one["members"].push_back(member);
            for (const Mpfr* error : {&errors.final, &errors.max, &errors.tail_mean, &errors.tail_max})
                append_number(one["errors"], json_number(*error));
        }
    }
    return all;
}

void add_tallies(Answer& answer, const std::vector<MemberRecord>& records) {
    Json outcomes = Json::array(), steps = outcomes, row_counts = outcomes, failures = outcomes,
         warned = outcomes;
    std::map<Outcome, long> tally;
    double seconds = 0;
    for (std::size_t member = 0; member < records.size(); ++member) {
        const MemberRecord& record = records[member];
        outcomes.push_back(name_of(record.outcome));
        steps.push_back(record.steps);
        row_counts.push_back(record.row_count);
        ++tally[record.outcome];
        seconds += record.seconds;
        if (!record.failure.empty()) failures.push_back({{"member", member}, {"text", record.failure}});
        if (!record.warnings.empty()) warned.push_back({{"member", member}, {"text", record.warnings[0]}});
    }
    const auto warn_of = [&](const Json& list, const std::string& what) {
        if (list.empty()) return;
        answer.warnings.push_back(std::to_string(list.size()) + " of " +
                                  counted(std::ssize(records), "member") + " " + what + "; member " +
                                  list[0]["member"].dump() + ": " + list[0]["text"].get<std::string>());
    };
    warn_of(failures, "failed");
    warn_of(warned, "gave a warning");
    answer.text += counted(std::ssize(records), "member");
    for (const auto& [outcome, count] : tally)
        answer.text += ", " + std::to_string(count) + " " + std::string(name_of(outcome));
    answer.text += "; " + format_duration(seconds) + " of integration\n";
    answer.json["outcomes"] = std::move(outcomes);
    answer.json["steps"] = std::move(steps);
    answer.json["row_counts"] = std::move(row_counts);
    answer.json["failures"] = std::move(failures);
    answer.json["seconds"] = seconds;
}

}  // namespace

Answer ensemble_answer(const Request& request, const VariedParameters& varied) {
    const Job job = flags::read_job(request);
    const OutputUnits units(job.problem, flags::read_si(request.options));
    std::vector<MemberRecord> records = run_all(request, maker_for(request, job, varied), varied);
    Answer answer{.json = json_header("ensemble"),
                  .text = printable(request.scenario.name()) + ": " +
                          printable(name_of(job.settings.method)) + " in " + job.settings.precision.name() +
                          ", ",
                  .warnings = job.warnings};
    answer.json["names"] = job.problem.system.names;
    answer.json["units"] = units.si() ? "si" : "normalised";
    answer.json["rows"] = request.options.has(flags::at.name)
                              ? std::ssize(request.options.list(flags::at.name))
                              : flags::read_times(request.options, job).size();
    add_tallies(answer, records);
    add_states(answer.json, job.problem.system, records);
    answer.json["invariants"] = invariants_of(records);
    return answer;
}

}  // namespace ulpine::detail::inline of_python
