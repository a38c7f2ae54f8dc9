#pragma once

#include <span>

#include "studies/common/study.hpp"

namespace ulpine::cli {

struct Invocation {
    int command = -1;  // none if only `help` is to be printed
    Options options{};
    std::string help{};
};

// The flags that every command takes.
const std::vector<OptionSpec>& general_options();

std::vector<OptionSpec> problem_options_of(const Study& command);

// For `sweep`, the flags of the study that these arguments name; else none. Throws InputError.
std::vector<OptionSpec> passed_options(const Study& command, const std::vector<std::string>& arguments);

// "-e" for --equation; empty for most flags.
std::string letter_of(const OptionSpec& spec);

// Throws InputError.
Invocation parse_arguments(std::vector<std::string> arguments, std::span<const Study> commands);

}  // namespace ulpine::cli
