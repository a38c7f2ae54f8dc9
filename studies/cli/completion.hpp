#pragma once

#include "studies/cli/arguments.hpp"

namespace ulpine::cli {

// `ulpine completion SHELL` prints a script that asks `ulpine completion --words WORD...` at each Tab, so
// what it offers is always what the installed program takes.
Study completion_command();

// Throws InputError for an unknown shell.
std::string completion_script(const std::string& shell);

// The words after `ulpine`, the last being the one to complete. The answer's first line is `files`, `folders`
// or `words`: what the shell should add. Each further line is a candidate, a tab and a description.
std::string complete_words(const std::vector<std::string>& words, std::span<const Study> commands);

}  // namespace ulpine::cli
