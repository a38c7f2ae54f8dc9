#include "studies/common/study.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/parser.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/own_files.hpp"
#include "studies/common/problem_flags.hpp"

namespace ulpine {
namespace {

// Each flag's times. Those in a scenario's file are written for its own units.
std::vector<std::pair<std::string, std::vector<std::string>>> typed_times(const Request& request) {
    std::vector<std::pair<std::string, std::vector<std::string>>> all;
    for (const std::string path : {"run.until", "run.step", "initial.t"}) {
        const Scenario::Entry* entry = request.scenario.find(path);
        if (entry != nullptr && entry->place.starts_with('-'))
            all.emplace_back(entry->place == "--until" || entry->place == "--step" ? entry->place : path,
                             entry->values);
    }
    for (const char* flag : {"--at", "--steps"}) all.emplace_back(flag, request.options.list(flag));
    for (auto& [flag, texts] : all) {
        std::erase_if(texts, [](const std::string& text) {
            const std::size_t end = text.find_last_not_of("abcdefghijklmnopqrstuvwxyz\u00b5\u03bc") + 1;
            return lowered(text) == "adaptive" || find_unit(text.substr(end), Dimension::time);
        });
    }
    std::erase_if(all, [](const auto& given) { return given.second.empty(); });
    return all;
}

std::vector<std::string> bare_time_warnings(const Request& request) {
    std::vector<std::string> warnings;
    if (lowered(request.options.text(flags::units.name)) != "si") return warnings;
    const auto times = typed_times(request);
    if (times.empty()) return warnings;
    try {
        const Job job = resolve(request.scenario, EndTime::optional);
        if (!job.problem.particle) return warnings;
        for (const auto& [flag, texts] : times) {
            const auto bare = std::ranges::find_if(
                texts, [&](const std::string& text) { return constant_sign(parse_time(job, text)) != 0; });
            if (bare == texts.end()) continue;
            const Expr seconds = parse_time(job, *bare) * job.problem.particle->time_unit();
            const std::string text = printable(*bare);
            warnings.push_back(std::string(flag)
                                   .append(" ")
                                   .append(text)
                                   .append(" has no unit, so it is in normalised time, which makes it ")
                                   .append(to_decimal(evaluate(seconds, 53), 4))
                                   .append(" s; for ")
                                   .append(text)
                                   .append(" seconds, write \"")
                                   .append(text)
                                   .append(" s\""));
        }
    } catch (const InputError&) {
        return warnings;  // a sweep's scenario may lack what its jobs give, and they warn for themselves
    }
    return warnings;
}

bool mentions(const std::string& text, const std::string& name) {
    try {
        return std::ranges::count(names_in(text), name) > 0;
    } catch (const InputError&) {
        return text.find(name) != std::string::npos;
    }
}

bool is_read(const Request& request, const std::string& parameter) {
    const auto has_it = [&](const std::string& text) { return mentions(text, parameter); };
    for (const Scenario::Table& table : request.scenario.tables()) {
        for (const Scenario::Entry& entry : table.entries) {
            if (std::ranges::any_of(entry.values, has_it) ||
                (table.name != "parameters" && has_it(entry.key)))
                return true;
        }
    }
    return std::ranges::any_of(request.options.given(), [&](const auto& given) {
        return given.first != "--parameter" && std::ranges::any_of(given.second, has_it);
    });
}

// A mistyped name would leave the problem as it was, with no sign of that.
void warn_of_unread_parameters(const Request& request, std::vector<std::string>& warnings) {
    const std::vector<Scenario::Entry>& parameters = request.scenario.table("parameters").entries;
    for (const Scenario::Entry& entry : parameters) {
        if (entry.place != "-p" || is_read(request, entry.key)) continue;
        std::vector<std::string> others;
        for (const Scenario::Entry& other : parameters) {
            if (&other != &entry) others.push_back(other.key);
        }
        warnings.push_back("-p: the problem does not use " + in_quotes(entry.key) +
                           ", so its value has no effect" + suggestion(entry.key, others));
    }
}

void warn_of_dropped_outputs(const Options& options, const std::vector<OptionSpec>& specs,
                             std::vector<std::string>& warnings) {
    for (const OptionSpec& spec : specs) {
        if ((spec.name == "--output" || spec.name == "--report") && !spec.repeated &&
            options.values(spec.name).size() > 1)
            warnings.push_back(spec.name + " takes one file, so only " + in_quotes(options.text(spec.name)) +
                               " was written");
    }
}

}  // namespace

Answer answer_as_listed(const Study& typed, const Request& request) {
    const DefaultFloatMode mode;
    detail::OutputFiles(request.options).refuse_inputs_of(request, typed.options);
    Answer answer = as_requested(typed.answer(request), request);
    std::vector<std::string> warnings = bare_time_warnings(request);
    warn_of_unread_parameters(request, warnings);
    warn_of_dropped_outputs(request.options, typed.options, warnings);
    answer.warnings.insert(answer.warnings.begin(), warnings.begin(), warnings.end());
    return answer;
}

}  // namespace ulpine
