#pragma once

#include "lib/base/progress.hpp"
#include "lib/base/text.hpp"
#include "lib/scenario/scenario.hpp"
#include "studies/common/json.hpp"
#include "studies/common/options.hpp"

namespace ulpine {

// The exit status of the command line.
enum class Status { done = 0, requirement_unmet = 1, bad_input = 2, cannot_go_on = 3, interrupted = 130 };

// What the caller will read. A study may leave the other part of its Answer empty.
enum class Wanted { text, json, both };

struct Request {
    Scenario scenario{};  // with the common flags applied
    Options options{};
    Wanted wanted = Wanted::both;
    int threads = 0;  // 0: all cores
    Progress progress{};
    // Standard output, if the caller has one. A study that writes its answer there leaves Answer's empty.
    std::function<void(std::string_view text)> print{};
    bool typed = false;  // whether the answer keeps its typed numbers, or has decimal strings in their place
};

struct Answer {
    Json json{};
    std::string text{};  // whole lines, with users' words made printable()
    std::vector<std::string> warnings{};
    Status status = Status::done;
    std::string failure{};  // why the status is not `done`
};

// A study as the command line, `sweep` and Python see it: flags in, text and JSON out. `answer` keeps no
// state, writes only where a flag says, and throws InputError, OutputError, IntegrationError or Interrupted.
struct Study {
    std::string name;
    std::string summary;
    std::string examples{};  // the end of --help
    bool takes_problem = true;
    std::vector<OptionSpec> options{};
    Answer (*answer)(const Request&) = nullptr;
    bool shares_jobs = false;  // among the ranks of an MPI launcher: see studies/common/ranks.hpp
};

inline Answer as_requested(Answer answer, const Request& request) {
    if (!request.typed) answer.json = with_decimal_strings(std::move(answer.json));
    return answer;
}

// The study's answer, with what holds for all studies: it keeps its inputs, is computed in the default
// floating-point mode, and warns of flags that may not do what was meant.
Answer answer_as_listed(const Study& typed, const Request& request);

// The study that `define` gives, whose numbers are typed, as all_studies() lists it: heeding Request::typed.
template <Study (*define)()>
Study listed_study() {
    static const Study typed = define();
    Study study = typed;
    study.answer = [](const Request& request) { return answer_as_listed(typed, request); };
    return study;
}

}  // namespace ulpine
