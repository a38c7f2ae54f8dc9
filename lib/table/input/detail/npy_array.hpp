#pragma once

#include "lib/table/input/detail/array_catalog.hpp"

// NumPy's .npy format, versions 1.0 to 3.0, as the documentation of numpy.lib.format gives it.

namespace ulpine::detail::inline of_table_input {

struct NpyField {
    std::string name;  // with dots, for a field within a field
    ElementType type;
    std::vector<std::size_t> shape;  // of a field that is itself an array
};

struct NpyHeader {
    std::vector<NpyField> fields;
    bool structured = false;
    bool fortran_order = false;
    std::vector<std::size_t> shape;
    std::size_t data_offset = 0;
};

// `read` gives so many of the file's first bytes. Throws InputError with a text to follow the file's name.
NpyHeader read_npy_header(const std::function<std::string(std::size_t)>& read);

// Where an array's file lies within another.
struct FilePart {
    std::shared_ptr<const InputFile> file;
    std::size_t begin = 0, end = 0;
};

StoredArray npy_array(const std::string& path, const NpyHeader& header,
                      const std::function<FilePart()>& contents);

// The first element of an array, from the bytes of its file.
std::string first_npy_element(const NpyHeader& header, const std::string& bytes);

}  // namespace ulpine::detail::inline of_table_input
