#pragma once

#include "lib/table/output/detail/table_formats.hpp"
#include "lib/table/output/row_spool.hpp"

namespace ulpine::detail::inline of_table_output {

enum class FieldType { float32, float64, long_double, int64, text };

// A column as a binary format stores it.
struct BinaryField {
    std::string name;
    std::size_t column;
    FieldType type;
    int bits;          // to which a decimal is rounded
    std::size_t size;  // in bytes; for text, of the longest cell in UTF-8

    // Appends the cell's `size` bytes, in the machine's order. Text is padded with zeros.
    void encode(const std::string& cell, std::string& bytes) const;
};

std::vector<std::string> distinct_names(const std::vector<BinaryField>& fields);

// A binary format states its row count, its types and the width of its text first, so its rows must wait.
class BinaryRows : public RowSpool {
public:
    BinaryRows(const std::string& path, const TableHeader& header);

    void add_row(std::span<const std::string> row);

    // A field a column, then a text field "NAME:text" for each column that its field would round.
    std::vector<BinaryField> fields() const;

private:
    struct Tally {
        BinaryField field;
        std::size_t longest = 1;
        bool rounded = false;
        bool has_gap = false;
    };

    std::vector<Tally> tallies_;
};

}  // namespace ulpine::detail::inline of_table_output
