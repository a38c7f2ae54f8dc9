#include "studies/cli/completion.hpp"

#include <algorithm>
#include <array>

#include "lib/integrate/method_table.hpp"
#include "precision/errors.hpp"
#include "studies/scenarios/built_in.hpp"
#include "studies/sweep/sweep.hpp"

namespace ulpine::cli {
namespace {

const std::vector<std::string> shells{"bash", "zsh", "fish"};

// bash breaks words at = and :, so --method=r arrives as three words, which complete_words() allows for.
constexpr const char* bash_script = R"sh(_ulpine() {
    local kind line current=${COMP_WORDS[COMP_CWORD]}
    [[ $current == = ]] && current=
    COMPREPLY=()
    {
        read -r kind
        while IFS= read -r line; do COMPREPLY+=("${line%%$'\t'*}"); done
    } < <("${COMP_WORDS[0]/#\~/$HOME}" completion --words "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
    [[ $kind == files || $kind == folders ]] || return 0
    compopt -o filenames 2>/dev/null
    [[ $kind == files ]] && kind='file' || kind='directory'
    while IFS= read -r line; do COMPREPLY+=("$line"); done < <(compgen -A "$kind" -- "$current")
}
complete -F _ulpine ulpine
)sh";

constexpr const char* zsh_script = R"sh(#compdef ulpine
_ulpine() {
    local -a lines offers
    local line
    lines=("${(@f)$(${~words[1]} completion --words "${(@)words[2,CURRENT]}" 2>/dev/null)}")
    for line in "${(@)lines[2,-1]}"; do offers+=("${${line//:/\\:}/$'\t'/:}"); done
    compset -P '--*='
    _describe ulpine offers
    case $lines[1] in
        files) _files ;;
        folders) _files -/ ;;
    esac
    (( compstate[nmatches] > 0 ))
}
if [[ $funcstack[1] == _ulpine ]]; then _ulpine "$@"; else compdef _ulpine ulpine; fi
)sh";

constexpr const char* fish_script = R"sh(function __ulpine_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l lines ($words[1] completion --words $words[2..] "$current" 2>/dev/null)
    set -l flag (string match -r -- '^--[^=]*=' "$current")
    for line in $lines[2..]
        printf '%s\n' "$flag$line"
    end
    switch "$lines[1]"
        case files
            __fish_complete_path "$current"
        case folders
            __fish_complete_directories "$current"
    end
end
complete -c ulpine -f -a '(__ulpine_complete)'
)sh";

struct Offers {
    std::string kind = "words";
    std::vector<std::pair<std::string, std::string>> words{};

    void add(const std::vector<std::string>& names) {
        for (const std::string& name : names) words.emplace_back(name, "");
    }
};

Offers values_of(const OptionSpec& spec, const Study& command) {
    Offers offers;
    const std::string& name = spec.name;
    if (name == "PROBLEM" || name == "FILE" || spec.value.starts_with("FILE")) offers.kind = "files";
    if (spec.value == "DIR") offers.kind = "folders";
    if (name == "PROBLEM" || (name == "NAME" && command.name == "examples")) {
        for (const BuiltInScenario& scenario : built_in_scenarios())
            offers.words.emplace_back(scenario.name, scenario.description());
    }
    if (name == "--method" || name == "--methods" || name == "METHOD") offers.add(method_names());
    if (name.ends_with("-precision") || name.ends_with("-precisions"))
        offers.add(
            {"float", "double", "long-double", "double-double", "float128", "mpfr:256", "half", "bfloat16"});
    if (name == "--rounding" || name == "--roundings") offers.add(rounding_names());
    if (name == "--arithmetic") offers.add({"tuned", "plain"});
    if (name == "--compensation" || name == "--subnormals") offers.add({"on", "off"});
    if (name == "--units") offers.add({"si", "normalised"});
    if (name == "--proof") offers.add({"auto", "required", "off"});
    if (name == "--study") offers.add(swept_studies());
    if (name == "SHELL") offers.add(shells);
    return offers;
}

// `before` holds the command's arguments up to the word being completed.
Offers offers_in(const Study& command, const std::vector<std::string>& before, const std::string& current) {
    std::vector<OptionSpec> specs = problem_options_of(command);
    for (const std::vector<OptionSpec>& more :
         {command.options, passed_options(command, before), general_options()})
        specs.insert(specs.end(), more.begin(), more.end());
    const OptionSpec* awaited = nullptr;
    std::size_t positionals = 0;
    for (const std::string& word : before) {
        if (std::exchange(awaited, nullptr) != nullptr) continue;
        const auto spec = std::find_if(specs.begin(), specs.end(), [&](const OptionSpec& one) {
            return one.name.starts_with('-') &&
                   (one.name == word || (!word.empty() && letter_of(one) == word));
        });
        if (spec != specs.end() && !spec->value.empty()) awaited = &*spec;
        if (!word.starts_with('-')) ++positionals;
    }
    if (awaited != nullptr) return values_of(*awaited, command);
    Offers offers;
    if (current.starts_with('-')) {
        for (const OptionSpec& spec : specs) offers.words.emplace_back(spec.name, spec.help);
        offers.add({"--help"});
        return offers;
    }
    std::erase_if(specs, [](const OptionSpec& spec) { return spec.name.starts_with('-'); });
    return specs.empty() ? offers : values_of(specs[std::min(positionals, specs.size() - 1)], command);
}

}  // namespace

Study completion_command() {
    return {"completion",
            "Print a script that completes commands and options in a shell",
            "Examples:\n"
            "  source <(ulpine completion bash)    # in ~/.bashrc\n"
            "  source <(ulpine completion zsh)     # in ~/.zshrc, after compinit\n"
            "  ulpine completion fish > ~/.config/fish/completions/ulpine.fish\n",
            false,
            {{"SHELL", "", "bash, zsh or fish"}}};
}

std::string completion_script(const std::string& shell) {
    return std::array{bash_script, zsh_script, fish_script}.at(parse_choice(shell, shells, "SHELL"));
}

std::string complete_words(const std::vector<std::string>& words, std::span<const Study> commands) {
    std::vector<std::string> before;
    for (const std::string& word : words) {
        const std::size_t equals = word.starts_with("--") ? word.find('=') : std::string::npos;
        if (word != "=") before.push_back(word.substr(0, equals));
        if (equals != std::string::npos) before.push_back(word.substr(equals + 1));
    }
    if (words.empty() || words.back() == "=") before.emplace_back();
    const std::string current = before.back();
    before.pop_back();

    Offers offers;
    for (const Study& command : commands) {
        if (before.empty() || before[0] == "help") {
            offers.words.emplace_back(command.name, command.summary);
        } else if (before[0] == command.name) {
            try {
                offers = offers_in(command, {before.begin() + 1, before.end()}, current);
            } catch (const InputError&) {
                offers = {};  // an unknown --study
            }
        }
    }
    if (before.empty() && current.starts_with('-')) offers.add({"--help", "--version"});
    std::string text = offers.kind + "\n";
    for (const auto& [word, description] : offers.words) {
        if (word.starts_with(current))
            text.append(word).append(description.empty() ? "" : "\t").append(description).append("\n");
    }
    return text;
}

}  // namespace ulpine::cli
