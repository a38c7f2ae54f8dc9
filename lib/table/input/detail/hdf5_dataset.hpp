#pragma once

#ifdef ULPINE_HDF5_PATH

#include <string>
#include <vector>

#include "lib/table/hdf5.hpp"
#include "lib/table/input/detail/column_group.hpp"

namespace ulpine::detail::inline of_table_input {

// Both are empty if there is no such attribute, or if it is of another type.
std::vector<std::string> text_attribute(hid_t owner, const char* name);
std::vector<double> number_attribute(hid_t owner, const char* name);

// The value of a dataset or attribute of one element, as text; else nothing.
std::string single_value_of(hid_t dataset_or_attribute);

bool is_column_type(hid_t stored);

// The columns of a dataset, or of each member of a dataset of records. The rows run along `row_axis`.
ColumnGroups hdf5_columns(hid_t file, const std::string& path, const std::string& name, int row_axis);

}  // namespace ulpine::detail::inline of_table_input

#endif
