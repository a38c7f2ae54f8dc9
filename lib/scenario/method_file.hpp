#pragma once

#include "lib/integrate/method_table.hpp"

namespace ulpine {

inline constexpr std::size_t max_method_bytes = 4 << 20;

// A method by its name, or by the path of its file from `folder`. Throws InputError for an unknown name, a
// bad file, or constants that do not converge to the solution.
Method find_method(std::string_view name_or_path, const std::string& folder = {});

// The same without adding it to the table, and of any order, even zero.
MethodInfo describe_method(std::string_view name_or_path, const std::string& folder = {});

}  // namespace ulpine
