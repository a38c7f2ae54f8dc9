#pragma once

#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/line_reader.hpp"

namespace ulpine::detail::inline of_table_input {

// The lines as one table. If they have no header, `headings` are theirs, provided that they fit.
std::unique_ptr<RowSource> open_lines(LineReader reader, const TableHints& hints, const TextOrigin& origin,
                                      const std::vector<InputColumn>& headings = {});

}  // namespace ulpine::detail::inline of_table_input
