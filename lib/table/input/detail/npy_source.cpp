#include <algorithm>

#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/npy_array.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

// In ulpine's own files a second array follows, a single string.
std::string trailing_description(const InputFile& file, const NpyHeader& header) {
    if (!header.structured || header.shape.size() != 1) return "";
    std::size_t row_bytes = 0;
    for (const NpyField& field : header.fields) row_bytes += field.type.size;
    const std::string bytes = file.read(header.data_offset + header.shape[0] * row_bytes, 1 << 20);
    const std::size_t start = bytes.find('\n', 10);
    if (!bytes.starts_with("\x93NUMPY") || start == std::string::npos) return "";
    std::string text;
    for (std::size_t i = start + 1; i < bytes.size(); i += 4) {
        if (bytes[i] != '\0' || bytes[i + 1] != '\0')
            text += bytes[i] >= ' ' && bytes[i + 1] == '\0' ? bytes[i] : '?';
    }
    return text;
}

}  // namespace

std::unique_ptr<RowSource> open_npy_rows(InputFile file, const TableHints& hints) {
    const auto shared = std::make_shared<const InputFile>(std::move(file));
    NpyHeader header;
    try {
        header = read_npy_header([&](std::size_t count) { return shared->read(0, count); });
    } catch (const InputError& error) {
        shared->refuse(error.what());
    }
    if (std::ranges::count(header.shape, 0) > 0) shared->refuse("holds an empty array");
    ArrayCatalog catalog{.format = "NumPy array"};
    StoredArray array = npy_array("", header, [&] { return FilePart{shared, 0, shared->size()}; });
    const std::string description = trailing_description(*shared, header);
    std::vector<InputColumn> no_columns;
    catalog.notes.emplace("failure", apply_description(description, no_columns));
    array.open = [&, open = array.open](int row_axis) {
        ColumnGroups groups = open(row_axis);
        apply_description(description, groups[0]->columns);
        return groups;
    };
    catalog.add(std::move(array));
    return open_catalog_rows(std::move(catalog), *shared, hints);
}

}  // namespace ulpine::detail::inline of_table_input
