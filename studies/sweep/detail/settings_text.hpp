#pragma once

#include <functional>
#include <memory>

#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/row_source.hpp"

namespace ulpine::detail::inline of_sweep {

// A text table whose cells need not be numbers: "proton", "100 keV", "[5, 0, 0]". Its header and separator
// are those that give the most names that `is_known`. Every cell's `text` is its field. Throws InputError if
// there is no header.
std::unique_ptr<RowSource> open_settings_text(InputFile file,
                                              const std::function<bool(const std::string&)>& is_known);

}  // namespace ulpine::detail::inline of_sweep
