#pragma once

#ifdef ULPINE_READS_HDF5

#include <string>
#include <vector>

#include "lib/table/hdf5.hpp"
#include "lib/table/input/array_source.hpp"

namespace ulpine::detail::inline of_table_input {

struct Hdf5Entry {
    std::string path;  // from the root, without the first slash
    std::vector<hsize_t> shape;
    bool compound = false;

    std::string group() const { return path.substr(0, path.rfind('/') + 1); }
    std::string name() const { return path.substr(path.rfind('/') + 1); }
};

// The datasets of one or two dimensions that hold numbers, text or records, in order of their names.
std::vector<Hdf5Entry> list_hdf5_datasets(hid_t file);

// A dataset, or one member of a dataset of records, seen as columns.
class Hdf5Columns {
public:
    // One for each member that can be read. The rows run along `row_axis`.
    static std::vector<Hdf5Columns> open(hid_t file, const Hdf5Entry& entry, int row_axis);

    const std::vector<InputColumn>& columns() const { return columns_; }
    std::size_t row_bytes() const { return columns_.size() * type_.size; }

    // Sets one array for each column, from `arrays` on. False if the library cannot read the rows.
    bool load(std::size_t first_row, std::size_t count, ArrayColumn* arrays);

private:
    Hdf5Columns(Hdf5Handle dataset, hid_t stored_type, const std::string& member);
    void name_columns(const std::string& name, std::size_t width, bool has_components);
    void replace_pointers_with_text(std::size_t elements);

    Hdf5Handle dataset_;
    Hdf5Handle memory_type_{H5I_INVALID_HID};
    ElementType type_;
    bool variable_text_ = false;
    int row_axis_ = 0;
    std::vector<InputColumn> columns_;
    std::string block_;
    std::size_t element_bytes_ = 0;  // in block_
};

}  // namespace ulpine::detail::inline of_table_input

#endif
