#pragma once

#include <functional>
#include <span>

#include "lib/table/input/detail/column_group.hpp"
#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/detail/solver_notes.hpp"
#include "lib/table/input/open_rows.hpp"

// HDF5, netCDF, MATLAB, Octave, .npz and much JSON are all sets of named arrays. A reader lists them, and
// one set of rules finds the table among them.

namespace ulpine::detail::inline of_table_input {

inline constexpr std::size_t max_array_width = 100'000;

// "a/b/" and "c" for "a/b/c".
inline std::string group_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }
inline std::string leaf_of(const std::string& path) {
    return from_path_part(path.substr(path.rfind('/') + 1));
}

struct StoredArray {
    std::string path;  // groups and name, between slashes
    std::vector<std::size_t> shape{};
    bool has_records = false;

    // Its columns, if its rows run along the given axis. Called only while the table is being opened.
    std::function<ColumnGroups(int)> open{};

    std::string complaint{};  // if not empty, why it gives no columns: "holds complex numbers"
    bool is_damaged = false;  // so that there is no telling what it holds

    // MATLAB and Fortran store a vector as a matrix of one row or column.
    bool is_vector() const { return !has_records && (shape.size() == 1 || shape[0] == 1 || shape[1] == 1); }
    int long_axis() const { return shape.size() == 2 && shape[1] > shape[0] ? 1 : 0; }
    std::size_t width(int row_axis) const { return shape.size() == 2 ? shape[1 - row_axis] : 1; }
};

struct ArrayCatalog {
    std::string format;  // in words
    std::vector<StoredArray> arrays{};
    SolverNotes notes{};  // by path

    // Leaves out scalars and empty arrays, and gives a complaint to those of too many dimensions.
    void add(StoredArray array);
};

// The table is an array of times with the arrays of its length beside or below it, or else one matrix or
// list of records.
std::unique_ptr<RowSource> open_catalog_rows(ArrayCatalog catalog, const InputFile& file,
                                             const TableHints& hints);

// The axis along which the times run, if just one edge of a matrix holds the start. `start` is what the
// leading elements of that edge should be.
std::optional<int> axis_by_start(std::span<const Cell> first_row, std::span<const Cell> first_column,
                                 std::span<const double> start);

// The start as a table of the expected width has it: with or without the time.
std::span<const double> expected_start(const TableHints& hints);

// A name for each path: its last part, unless another path has a better claim to that.
std::vector<std::string> short_names(const std::vector<std::string>& paths);

}  // namespace ulpine::detail::inline of_table_input
