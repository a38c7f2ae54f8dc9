#pragma once

#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/loaded_library.hpp"

namespace ulpine::detail::inline of_table_input {

// Loads the library, which was at `path` when ulpine was built, or refuses the file that needs it.
void require_library(const char* path, const InputFile& file);

// For a format whose library was not found when ulpine was built.
[[noreturn]] void refuse_without_library(const InputFile& file, const std::string& format,
                                         const std::string& package);

}  // namespace ulpine::detail::inline of_table_input
