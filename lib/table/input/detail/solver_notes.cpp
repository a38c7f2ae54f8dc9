#include "lib/table/input/detail/solver_notes.hpp"

#include "lib/table/input/cell.hpp"
#include "lib/table/input/detail/characters.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, word) != words.end();
}

bool tells_of_failure(const std::string& name, std::string_view value) {
    Cell cell;
    read_cell(value, cell);
    const double number = cell.approximate();
    const std::string word = lowered(trimmed(value));
    if (name == "success") return number == 0 || is_one_of(word, {"false", "f", ".false.", "no"});
    if (name == "status") return number < 0 || word.starts_with("fail") || word == "error";
    if (name == "failure") return number != 0 && !is_one_of(word, {"", "false", "none", "null", "no"});
    if (name != "retcode" || word.empty()) return false;
    // SciML's codes start with Default, Success and Terminated, which is the end at an event.
    if (cell.is_number()) return number < 0 || number > 2;
    return !is_one_of(word.substr(word.find_last_of(".:") + 1), {"default", "success", "terminated"});
}

}  // namespace

bool is_solver_note(std::string_view name) {
    return std::ranges::find(solver_note_names, lowered(name)) != solver_note_names.end();
}

std::string failure_in(const SolverNotes& notes) {
    constexpr std::size_t longest_message = 200;
    std::string failure;
    std::string message;
    for (const auto& [given, value] : notes) {
        const std::string name = lowered(given);
        const std::string text = printable(trimmed(value).substr(0, longest_message));
        if (name == "message") message = text;
        if (!tells_of_failure(name, value)) continue;
        failure = name == "failure"   ? "the run failed: " + text
                  : name == "success" ? "success is false"
                                      : std::string(name).append(" is ").append(text);
    }
    return failure.empty() || message.empty() ? failure : failure + " (" + message + ")";
}

}  // namespace ulpine::detail::inline of_table_input
