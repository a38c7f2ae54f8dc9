#include <fcntl.h>
#include <unistd.h>

#include <cstdio>

#include "lib/base/atomic_file.hpp"
#include "lib/report/progress_bar.hpp"
#include "precision/errors.hpp"
#include "studies/api/catalog.hpp"
#include "studies/cli/arguments.hpp"
#include "studies/cli/completion.hpp"
#include "studies/cli/signals.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/common/ranks.hpp"

namespace ulpine::cli {
namespace {

// The next file to be opened would take the number of a closed stream, and get what is meant for that. In its
// place stands one that fails in the same way.
void occupy_closed_streams() {
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
}

// Keeps the line breaks of a message, and nothing else that a terminal would act on.
void tell(std::string_view prefix, std::string_view message) {
    std::string text(prefix);
    for (std::size_t start = 0; start < message.size();) {
        const std::size_t end = std::min(message.find('\n', start), message.size());
        text.append(printable(message.substr(start, end - start))).push_back('\n');
        start = end + 1;
    }
    std::fputs(text.c_str(), stderr);
}

std::vector<Study> all_commands() {
    std::vector<Study> commands = all_studies();
    commands.push_back(completion_command());
    return commands;
}

Answer ask(const Study& study, const Options& options) {
    const bool quiet = options.has("--quiet");
    ProgressBar bar(study.name, !quiet);
    Request request{.options = options, .wanted = options.has("--json") ? Wanted::json : Wanted::text};
    request.threads = static_cast<int>(options.whole_number("--threads", 1, 4096).value_or(0));
    if (study.takes_problem) request.scenario = flags::read_scenario(options);
    request.progress.monitor = [&](double fraction) {
        if (heed_stop_request()) throw Interrupted();
        bar.update(fraction);
    };
    request.progress.on_stage = [&](const std::string& label) { bar.restart(label); };
    request.progress.on_note = [&](const std::string& line) {
        bar.clear();
        if (!quiet) tell("", line);
    };
    request.print = [&](std::string_view text) {
        bar.clear();
        print(text);
    };
    return study.shares_jobs ? answer_on_ranks(study, request).value_or(Answer{}) : study.answer(request);
}

Status execute(const std::vector<std::string>& arguments) {
    if (arguments.size() == 1 && arguments[0] == "--version") {
        print("ulpine " + std::string(version()) + "\n");
        return Status::done;
    }
    if (arguments.size() >= 2 && arguments[0] == "completion" && arguments[1] == "--words") {
        print(complete_words({arguments.begin() + 2, arguments.end()}, all_commands()));
        return Status::done;
    }
    const Invocation invocation = parse_arguments(arguments, all_commands());
    if (invocation.command < 0) {
        print(invocation.help);
        return Status::done;
    }
    if (invocation.command == std::ssize(all_studies())) {
        print(completion_script(invocation.options.text("SHELL")));
        return Status::done;
    }
    Answer answer = ask(all_studies()[invocation.command], invocation.options);
    if (!invocation.options.has("--quiet")) {
        for (const std::string& warning : answer.warnings) tell("ulpine: warning: ", warning);
    }
    if (!invocation.options.has("--json")) {
        print(answer.text);
    } else if (!answer.json.is_null()) {
        answer.json["warnings"] = answer.warnings;
        print(json_text(answer.json) + "\n");
    }
    if (!answer.failure.empty()) tell("ulpine: ", answer.failure);
    return answer.status;
}

int fail(Status status, std::string_view message) {
    tell("ulpine: ", message);
    return static_cast<int>(status);
}

int status_of(const std::vector<std::string>& arguments) {
    try {
        return static_cast<int>(execute(arguments));
    } catch (const InputError& error) {
        return fail(Status::bad_input, error.what());
    } catch (const OutputError& error) {
        return fail(Status::bad_input, error.what());
    } catch (const Interrupted& error) {
        return fail(Status::interrupted, error.what());
    } catch (const Error& error) {
        return fail(Status::cannot_go_on, error.what());
    } catch (const std::bad_alloc&) {
        return fail(Status::cannot_go_on, "out of memory");
    } catch (const std::exception& error) {
        return fail(Status::cannot_go_on, std::string("internal error: ") + error.what());
    }
}

}  // namespace
}  // namespace ulpine::cli

int main(int count, char** words) {
    using namespace ulpine::cli;
    occupy_closed_streams();
    install_signal_handlers();
    const int status = status_of({words + 1, words + count});
    die_of_any_signal();
    return status;
}
