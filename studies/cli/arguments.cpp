#include "studies/cli/arguments.hpp"

#include <CLI/CLI.hpp>

#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/sweep/sweep.hpp"

namespace ulpine::cli {
namespace {

bool is_positional(const OptionSpec& spec) { return !spec.name.starts_with('-'); }

// A study that varies a setting has its own flag of that name, for a list.
bool is_setting(const OptionSpec& spec) {
    return std::ranges::any_of(flags::setting_options(), [&](const OptionSpec& setting) {
        return setting.name == spec.name && setting.value == spec.value;
    });
}

bool is_common(const OptionSpec& spec) {
    constexpr std::array<std::string_view, 6> rare{"--event",      "--stop-when", "--rounding",
                                                   "--arithmetic", "--order",     "--tolerance"};
    return std::ranges::count(rare, spec.name) == 0 && !is_setting(spec);
}

std::string overview(std::span<const Study> commands) {
    std::string text =
        "ulpine: how many digits of this ODE solution are right, and what limits them?\n\n"
        "Usage: ulpine COMMAND [PROBLEM] [OPTIONS]\n\nCommands:\n";
    for (const Study& command : commands)
        text += "  " + command.name + std::string(12 - command.name.size(), ' ') + command.summary + "\n";
    return text +
           "\nPROBLEM is a scenario file, a name from `ulpine examples`, or equations given with -e:\n\n"
           "  ulpine run dipole-proton\n"
           "  ulpine reference -e \"x' = v\" -e \"v' = -sin(x)\" -i x=1 -i v=0 --until 10 --digits 50\n\n"
           "`ulpine COMMAND --help` lists a command's options, and `ulpine --version` the version.\n"
           "Exit status: 0 done, 1 a requirement was not met, 2 bad input, 3 the run could not go on.\n";
}

class CommandParser {
public:
    CommandParser(const Study& command, const std::vector<OptionSpec>& passed)
        : app_(command.summary + "\n" + (command.examples.empty() ? "" : "\n" + command.examples),
               "ulpine " + command.name),
          takes_problem_(command.takes_problem) {
        app_.allow_extras()->set_help_flag();  // groups are shown in the order of their first options
        app_.get_formatter()->column_width(36);
        const std::vector<OptionSpec> of_problem = problem_options_of(command);
        for (const OptionSpec& spec : of_problem) {
            if (is_common(spec)) declare(spec, "Common options");
        }
        for (const OptionSpec& spec : command.options) declare(spec, "This command");
        for (const OptionSpec& spec : passed) declare(spec, "For each job");
        for (const OptionSpec& spec : of_problem) {
            if (!is_common(spec) && app_.get_option_no_throw(spec.name) == nullptr)
                declare(spec, "Events and the method");
        }
        app_.set_help_flag("-h,--help", "Print this help")->group("General");
        for (const OptionSpec& spec : general_options()) declare(spec, "General");
    }

    Invocation parse(std::vector<std::string> arguments, int command) {
        std::reverse(arguments.begin(), arguments.end());
        try {
            app_.parse(arguments);
        } catch (const CLI::CallForHelp&) {
            return {.help = app_.help()};
        } catch (const CLI::ParseError& error) {
            throw InputError(error.what() + see_help());
        }
        Invocation invocation{command};
        std::vector<std::string> words;
        for (const auto& [spec, option] : declared_) {
            for (const std::string& value : option->results()) {
                if (is_positional(spec)) {
                    words.push_back(value);
                } else if (takes_problem_ && is_setting(spec)) {
                    invocation.options.add("--set", flags::as_setting(spec.name, value));
                } else {
                    invocation.options.add(spec.name, spec.value.empty() ? "" : value);
                }
            }
        }
        for (const std::string& extra : app_.remaining()) {
            if (extra != "--") refuse(extra);
        }
        place_words(words, invocation.options);
        return invocation;
    }

private:
    void declare(const OptionSpec& spec, const std::string& group) {
        // A study's own flag replaces a common one of that name.
        if (CLI::Option* earlier = app_.get_option_no_throw(spec.name)) {
            std::erase_if(declared_, [&](const auto& entry) { return entry.second == earlier; });
            app_.remove_option(earlier);
        }
        const std::string names = letter_of(spec).empty() ? spec.name : letter_of(spec) + "," + spec.name;
        CLI::Option* option = nullptr;
        if (spec.value.empty() && !is_positional(spec)) {
            option = app_.add_flag(names, spec.help)->disable_flag_override();
        } else {
            option = app_.add_option(names, CLI::callback_t{}, spec.help)->type_name(spec.value);
            option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
            if (is_positional(spec) && spec.repeated) option->expected(1, -1)->allow_extra_args();
        }
        if (!is_positional(spec)) option->group(group);
        declared_.emplace_back(spec, option);
    }

    // With equations given inline, the first word is not PROBLEM unless one would be left over.
    void place_words(const std::vector<std::string>& words, Options& options) const {
        std::vector<const OptionSpec*> places;
        for (const auto& [spec, option] : declared_) {
            if (is_positional(spec)) places.push_back(&spec);
        }
        const std::size_t files = options.list("--steps").size() + options.list("--tolerances").size();
        const bool all_are_files = places.size() > 1 && words.size() == files;
        const std::size_t skipped =
            options.has("--equation") && (words.size() < places.size() || all_are_files) ? 1 : 0;
        for (std::size_t i = 0; i < words.size(); ++i)
            options.add(places[std::min(i + skipped, places.size() - 1)]->name, words[i]);
    }

    [[noreturn]] void refuse(const std::string& extra) const {
        if (!extra.starts_with('-')) throw InputError("unexpected argument " + in_quotes(extra) + see_help());
        std::vector<std::string> known;
        known.reserve(declared_.size());
        for (const auto& [spec, option] : declared_) known.push_back(spec.name);
        const std::string flag = extra.substr(0, extra.find('='));
        const std::string nearest = suggestion(flag, known);
        throw InputError("unknown option " + in_quotes(flag) + (nearest.empty() ? see_help() : nearest));
    }

    std::string see_help() const { return "; see `" + app_.get_name() + " --help`"; }

    CLI::App app_;
    bool takes_problem_;
    std::vector<std::pair<OptionSpec, CLI::Option*>> declared_;
};

}  // namespace

const std::vector<OptionSpec>& general_options() {
    static const std::vector<OptionSpec> options{
        {"--json", "", "Print one JSON object and nothing else"},
        {"--quiet", "", "No progress, notes or warnings"},
        {"--threads", "N", "Use at most N threads (default: all cores)"},
    };
    return options;
}

std::vector<OptionSpec> problem_options_of(const Study& command) {
    if (!command.takes_problem) return {};
    std::vector<OptionSpec> options = flags::problem_options();
    std::ranges::copy(flags::setting_options(), std::back_inserter(options));
    return options;
}

std::vector<OptionSpec> passed_options(const Study& command, const std::vector<std::string>& arguments) {
    if (command.name != "sweep") return {};
    std::string study = "run";
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        if (arguments[i] == "--study" && i + 1 < arguments.size()) study = arguments[i + 1];
        if (arguments[i].starts_with("--study=")) study = arguments[i].substr(arguments[i].find('=') + 1);
    }
    std::vector<OptionSpec> passed = swept_options(study);
    for (const OptionSpec& own : command.options)
        std::erase_if(passed, [&](const OptionSpec& spec) { return spec.name == own.name; });
    return passed;
}

std::string letter_of(const OptionSpec& spec) {
    const bool has_letter = spec.name == "--equation" || spec.name == "--initial" ||
                            spec.name == "--parameter" || spec.name == "--output" || spec.name == "--quiet";
    return has_letter ? spec.name.substr(1, 2) : "";
}

Invocation parse_arguments(std::vector<std::string> arguments, std::span<const Study> commands) {
    if (arguments.empty()) throw InputError("no command given\n\n" + overview(commands));
    if (arguments.size() == 2 && arguments[0] == "help") arguments = {arguments[1], "--help"};
    const std::string name = arguments[0];
    if (name == "--help" || name == "-h" || name == "help") return {.help = overview(commands)};
    std::vector<std::string> names;
    for (const Study& command : commands) {
        if (command.name == name)
            return CommandParser(command, passed_options(command, arguments))
                .parse({arguments.begin() + 1, arguments.end()}, static_cast<int>(names.size()));
        names.push_back(command.name);
    }
    const std::string nearest = suggestion(name, names);
    throw InputError("unknown command " + in_quotes(name) +
                     (nearest.empty() ? "; see `ulpine --help`" : nearest));
}

}  // namespace ulpine::cli
