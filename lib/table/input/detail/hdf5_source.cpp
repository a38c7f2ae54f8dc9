// An HDF5 table is a dataset of times with the datasets of the same length beside or below it, or else
// a single matrix or list of records.

#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/hdf5_dataset.hpp"

#ifdef ULPINE_READS_HDF5

#include "lib/table/input/detail/characters.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr hsize_t max_hdf5_width = 100'000;

struct Hdf5Table {
    std::vector<Hdf5Columns> parts;
    std::size_t rows = 0;

    void add(hid_t file, const Hdf5Entry& entry, int row_axis) {
        if (entry.shape.size() == 2 && entry.shape[1 - row_axis] > max_hdf5_width) return;
        for (Hdf5Columns& part : Hdf5Columns::open(file, entry, row_axis)) parts.push_back(std::move(part));
    }
};

// MATLAB and Fortran store a vector as a matrix of one row or column.
bool is_vector_entry(const Hdf5Entry& entry) {
    return !entry.compound && (entry.shape.size() == 1 || entry.shape[0] == 1 || entry.shape[1] == 1);
}

std::string paths_of(const std::vector<Hdf5Entry>& entries) {
    std::string text;
    for (std::size_t i = 0; i < std::min<std::size_t>(entries.size(), 8); ++i) {
        text += (i == 0 ? "/" : ", /") + excerpt(entries[i].path);
    }
    return entries.size() > 8 ? text + ", ..." : text;
}

std::vector<Hdf5Entry> entries_under(std::vector<Hdf5Entry> entries, std::string_view path,
                                     const InputFile& input) {
    while (take(path, "/")) {
    }
    while (path.ends_with('/')) path.remove_suffix(1);
    if (entries.empty()) input.refuse("has no dataset of one or two dimensions");
    if (path.empty()) return entries;
    const std::string all = paths_of(entries);
    std::erase_if(entries, [&](const Hdf5Entry& entry) {
        return !(entry.path + "/").starts_with(std::string(path) + "/");
    });
    if (entries.empty()) input.refuse("has no table at '" + excerpt(path) + "'; its datasets are " + all);
    return entries;
}

Hdf5Table table_beside(const Hdf5Entry& time, const std::vector<Hdf5Entry>& entries, hid_t file,
                       const InputFile& input) {
    Hdf5Table table{.parts = {}, .rows = *std::max_element(time.shape.begin(), time.shape.end())};
    table.add(file, time, time.shape[0] == table.rows ? 0 : 1);
    for (const Hdf5Entry& entry : entries) {
        if (entry.path == time.path || !entry.path.starts_with(time.group())) continue;
        const bool along_first = entry.shape[0] == table.rows;
        const bool along_second = entry.shape.size() == 2 && entry.shape[1] == table.rows;
        if (along_first && along_second && table.rows > 1) {
            input.refuse("has a square dataset, /" + excerpt(entry.path) +
                         ", so either axis could be the time");
        }
        if (along_first || along_second) table.add(file, entry, along_first ? 0 : 1);
    }
    if (table.parts.size() < 2) {
        input.refuse("has no dataset as long as /" + excerpt(time.path) + " (" + std::to_string(table.rows) +
                     " times) in its group");
    }
    return table;
}

Hdf5Table find_hdf5_table(hid_t file, const InputFile& input, const TableHints& hints) {
    const std::vector<Hdf5Entry> entries = entries_under(list_hdf5_datasets(file), hints.dataset, input);
    std::vector<Hdf5Entry> times;
    std::vector<Hdf5Entry> tables;
    for (const Hdf5Entry& entry : entries) {
        if (!is_vector_entry(entry)) {
            tables.push_back(entry);
        } else if (is_time_name(InputColumn::from_heading(entry.name()).name)) {
            times.push_back(entry);
        }
    }
    const auto beside_first = [&](const Hdf5Entry& entry) { return entry.group() == times[0].group(); };
    if (!times.empty() && std::all_of(times.begin(), times.end(), beside_first)) {
        return table_beside(times[0], entries, file, input);
    }
    if (times.size() > 1 || tables.size() > 1) {
        input.refuse("holds several tables (" + paths_of(times.empty() ? tables : times) +
                     "); choose a group or dataset with --dataset");
    }
    if (tables.empty()) return table_beside(entries[0], entries, file, input);
    const std::vector<hsize_t>& shape = tables[0].shape;
    const int row_axis =
        shape.size() == 2 && is_transposed_table(shape[0], shape[1], hints.variables.size()) ? 1 : 0;
    Hdf5Table table{.parts = {}, .rows = shape[row_axis]};
    table.add(file, tables[0], row_axis);
    if (table.parts.empty()) input.refuse("has no columns that can be read in /" + excerpt(tables[0].path));
    return table;
}

TableLayout layout_of(const Hdf5Table& table, const InputFile& input) {
    TableLayout layout{.name = input.name(), .format = "HDF5", .columns = {}, .metadata = {}};
    for (const Hdf5Columns& part : table.parts) {
        layout.columns.insert(layout.columns.end(), part.columns().begin(), part.columns().end());
    }
    return layout;
}

std::size_t block_rows_of(const Hdf5Table& table) {
    std::size_t row_bytes = 1;
    for (const Hdf5Columns& part : table.parts) row_bytes += part.row_bytes();
    return std::min<std::size_t>(4096, (1 << 20) / row_bytes);
}

class Hdf5Source final : public ArraySource {
public:
    Hdf5Source(Hdf5Table table, const InputFile& input)
        : ArraySource(layout_of(table, input), table.rows, table.rows, block_rows_of(table)),
          table_(std::move(table)) {}

private:
    void load(std::size_t first_row, std::size_t count, std::vector<ArrayColumn>& arrays) override {
        const Hdf5Lock lock;
        std::size_t column = 0;
        for (Hdf5Columns& part : table_.parts) {
            if (!part.load(first_row, count, &arrays[column])) {
                throw InputError(layout().name + ": '" + excerpt(part.columns()[0].name) +
                                 "' cannot be read from row " + std::to_string(first_row + 1) +
                                 " on; the file is damaged, or compressed with a filter that HDF5 lacks here "
                                 "(such as lzf)");
            }
            column += part.columns().size();
        }
    }

    Hdf5Table table_;  // its open datasets keep the file open
};

}  // namespace

std::unique_ptr<RowSource> open_hdf5_rows(const InputFile& input, const TableHints& hints) {
    const Hdf5Lock lock;
    const Hdf5Handle file(H5Fopen(input.path().c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
    if (file < 0)
        input.refuse("cannot be opened as HDF5: it is cut off or damaged, or its writer still has it open");
    return std::make_unique<Hdf5Source>(find_hdf5_table(file, input, hints), input);
}

}  // namespace ulpine::detail::inline of_table_input

#else

std::unique_ptr<ulpine::RowSource> ulpine::detail::open_hdf5_rows(const InputFile& input, const TableHints&) {
    input.refuse(
        "is HDF5, which this ulpine was built without; install libhdf5-dev and rebuild, or use .npy");
}

#endif
