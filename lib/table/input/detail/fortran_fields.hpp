#pragma once

#include <string_view>
#include <vector>

namespace ulpine::detail::inline of_table_input {

// Parts a word of `line` that is several Fortran fields with no blank between them, such as
// "1.0E+00-2.0E+00", or a list-directed repeat such as "3*0.0". False if it is neither.
bool split_fortran_fields(std::string_view word, std::string_view line,
                          std::vector<std::string_view>& pieces);

}  // namespace ulpine::detail::inline of_table_input
