#pragma once

#ifdef ULPINE_READS_HDF5

#include <hdf5.h>

#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "lib/table/input/array_source.hpp"

namespace ulpine::detail::inline of_table_input {

// Owns an identifier, which is negative if the call that made it failed.
class Hdf5Handle {
public:
    explicit Hdf5Handle(hid_t id) : id_(id) {}
    Hdf5Handle(Hdf5Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
    Hdf5Handle& operator=(Hdf5Handle&& other) noexcept {
        std::swap(id_, other.id_);
        return *this;
    }
    ~Hdf5Handle() {
        if (id_ >= 0) H5Idec_ref(id_);
    }
    operator hid_t() const { return id_; }

private:
    hid_t id_;
};

// While it lives, this thread alone reads through the library, which prints no errors of its own.
class Hdf5ReadingTurn {
public:
    Hdf5ReadingTurn();
    Hdf5ReadingTurn(const Hdf5ReadingTurn&) = delete;
    ~Hdf5ReadingTurn();

private:
    std::unique_lock<std::mutex> lock_;
    H5E_auto2_t handler_ = nullptr;
    void* data_ = nullptr;
};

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
