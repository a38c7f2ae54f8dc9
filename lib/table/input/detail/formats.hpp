#pragma once

#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/open_rows.hpp"

namespace ulpine::detail::inline of_table_input {

enum class TextOrigin { user, json };

std::unique_ptr<RowSource> open_text_rows(InputFile file, const TableHints& hints, TextOrigin origin);
std::unique_ptr<RowSource> open_json_rows(const InputFile& file, const TableHints& hints);
std::unique_ptr<RowSource> open_npy_rows(InputFile file, const TableHints& hints);
std::unique_ptr<RowSource> open_hdf5_rows(const InputFile& file, const TableHints& hints);

// ulpine's own tables describe themselves in a JSON object, whose "units" this gives to the columns.
// Any other text changes nothing.
void apply_stored_units(std::string_view description, std::vector<InputColumn>& columns);

}  // namespace ulpine::detail::inline of_table_input
