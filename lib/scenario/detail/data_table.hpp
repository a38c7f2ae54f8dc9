#pragma once

#include "lib/scenario/detail/table_reader.hpp"

namespace ulpine::detail::inline of_scenario {

// The function that one of [tables] gives, of function_argument(). `constants_of` reads the list of a key. If
// it cannot yet, there is no result.
std::optional<Expr> read_data_table(
    const TableReader& table,
    const std::function<std::optional<std::vector<Expr>>(const std::string& key)>& constants_of);

}  // namespace ulpine::detail::inline of_scenario
