#pragma once

#include "lib/table/input/detail/input_file.hpp"

// The libraries of rarer formats are loaded at need, since linking them would slow every start.

namespace ulpine::detail::inline of_table_input {

// Loads the library, which was at `path` when ulpine was built, or refuses the file that needs it.
void require_library(const char* path, const InputFile& file);

// Of a library that is loaded.
void* library_symbol(const char* path, const char* name);

#define ULPINE_LOADED(path, name) reinterpret_cast<decltype(&(name))>(library_symbol(path, #name))

// For a format whose library was not found when ulpine was built.
[[noreturn]] void refuse_without_library(const InputFile& file, const std::string& format,
                                         const std::string& package);

}  // namespace ulpine::detail::inline of_table_input
