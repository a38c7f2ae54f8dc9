#include <atomic>
#include <csignal>
#include <cstdio>
#include <ctime>

#include "lib/base/atomic_file.hpp"
#include "lib/report/progress_bar.hpp"
#include "precision/errors.hpp"
#include "studies/api/catalog.hpp"
#include "studies/cli/arguments.hpp"
#include "studies/cli/completion.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/common/ranks.hpp"

namespace ulpine::cli {
namespace {

std::atomic<long> first_signal_ms{0};

void on_stop_signal(int number) {
    timespec clock{};
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const long now_ms = 1 + clock.tv_sec * 1000 + clock.tv_nsec / 1'000'000;
    long first = 0;
    // `timeout` and batch systems send one request as two signals.
    if (first_signal_ms.compare_exchange_strong(first, now_ms) || now_ms - first < 300) return;
    std::signal(number, SIG_DFL);
    std::raise(number);
}

// Ctrl-C and SIGTERM ask the study to stop; a second one, a moment later, ends the program at once.
// A closed pipe or a file size limit becomes a write error.
void install_signal_handlers() {
    struct sigaction action {};
    action.sa_handler = on_stop_signal;
    action.sa_flags = SA_RESTART;
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
}

bool stop_requested() { return first_signal_ms != 0; }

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
        if (stop_requested()) throw Interrupted();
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

}  // namespace
}  // namespace ulpine::cli

int main(int count, char** words) {
    using namespace ulpine;
    cli::install_signal_handlers();
    try {
        return static_cast<int>(cli::execute({words + 1, words + count}));
    } catch (const InputError& error) {
        return cli::fail(Status::bad_input, error.what());
    } catch (const OutputError& error) {
        return cli::fail(Status::bad_input, error.what());
    } catch (const Interrupted& error) {
        return cli::fail(Status::interrupted, error.what());
    } catch (const Error& error) {
        return cli::fail(Status::cannot_go_on, error.what());
    } catch (const std::bad_alloc&) {
        return cli::fail(Status::cannot_go_on, "out of memory");
    } catch (const std::exception& error) {
        return cli::fail(Status::cannot_go_on, std::string("internal error: ") + error.what());
    }
}
