#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "lib/table/input/row_source.hpp"

namespace ulpine {

// How one element of an array is stored.
struct ElementType {
    enum class Kind {
        floating,  // IEEE 754, of 2, 4, 8 or 16 bytes
        extended,  // the x87 type, padded to 12 or 16 bytes
        signed_integer,
        unsigned_integer,
        bytes,    // a number as text, padded with zeros
        unicode,  // the same in UTF-32
        other     // read as an empty cell
    };

    Kind kind = Kind::floating;
    std::size_t size = 8;
    bool big_endian = false;

    // From NumPy's `dtype.str`, such as "<f8" or "|S40"; InputError if it is not of that form or is an
    // object. "<f16" is this processor's long double.
    static ElementType from_numpy(std::string_view description);
};

// One column in memory, which the caller keeps alive.
struct ArrayColumn {
    const char* data = nullptr;
    std::ptrdiff_t stride = 0;  // in bytes, from one row to the next
    ElementType type;

    void read(std::size_t row, Cell& cell) const;
};

namespace detail::inline of_table_input {
// NumPy writes "<f16" both for the x87 format and for ARM's binary128. Read as the wrong one, numbers are
// invalid or have random exponents, so the elements of these arrays tell which they are.
ElementType::Kind long_double_kind(const std::vector<ArrayColumn>& arrays, std::size_t rows);
}  // namespace detail::inline of_table_input

// A table of arrays in memory. A floating-point element means its exact binary value.
class ArraySource : public RowSource {
public:
    // `arrays` has one entry for each of the layout's columns.
    ArraySource(TableLayout layout, std::vector<ArrayColumn> arrays, std::size_t rows);

    const TableLayout& layout() const override { return layout_; }
    bool next(InputRow& row) override;
    void rewind() override { next_row_ = 0; }

protected:
    // For arrays in a file, which are loaded a block at a time. Only `complete_rows` of the `rows` that
    // the file announces are there.
    ArraySource(TableLayout layout, std::size_t rows, std::size_t complete_rows, std::size_t block_rows);
    virtual void load(std::size_t /*first_row*/, std::size_t /*count*/,
                      std::vector<ArrayColumn>& /*arrays*/) {}

private:
    TableLayout layout_;
    std::vector<ArrayColumn> arrays_;
    std::size_t rows_;
    std::size_t complete_rows_;
    std::size_t block_rows_;
    std::size_t next_row_ = 0;
};

// Whether an array of this shape holds one variable in each row, as SciPy's `y` does, rather than one
// time. The axis with a time and `variables` values is the columns; failing that, the shorter one.
bool is_transposed_table(std::size_t first_axis, std::size_t second_axis, std::size_t variables);

}  // namespace ulpine
