#pragma once

#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/detail/solver_notes.hpp"
#include "lib/table/input/open_rows.hpp"

namespace ulpine::detail::inline of_table_input {

// The most that a compressed archive may unpack to, unless it is larger itself.
inline constexpr std::size_t max_unpacked_bytes = std::size_t{1} << 30;

inline void refuse_if_too_large_unpacked(double bytes, const InputFile& file) {
    if (bytes > static_cast<double>(std::max(max_unpacked_bytes, file.size())))
        file.refuse("would unpack to more than the limit of 1 GiB; save the solution alone, or uncompressed");
}

// What a text table is a copy of, if it is not the user's own.
struct TextOrigin {
    std::string format{};
    bool has_line_numbers = true;
    SolverNotes notes{};
};

std::unique_ptr<RowSource> open_text_rows(InputFile file, const TableHints& hints,
                                          const TextOrigin& origin = {});
std::unique_ptr<RowSource> open_octave_rows(InputFile file, const TableHints& hints);
std::unique_ptr<RowSource> open_json_rows(const InputFile& file, const TableHints& hints);
std::unique_ptr<RowSource> open_npy_rows(InputFile file, const TableHints& hints);
std::unique_ptr<RowSource> open_zip_rows(const InputFile& file, const TableHints& hints);
std::unique_ptr<RowSource> open_hdf5_rows(const InputFile& file, const TableHints& hints);
std::unique_ptr<RowSource> open_matlab_rows(const InputFile& file, const TableHints& hints);
std::unique_ptr<RowSource> open_netcdf_rows(const InputFile& file, const TableHints& hints);

// ulpine's own tables describe themselves in a JSON object. This gives its "units" to the columns, and
// returns its "failure". Any other text changes nothing.
std::string apply_description(std::string_view description, std::vector<InputColumn>& columns);

}  // namespace ulpine::detail::inline of_table_input
