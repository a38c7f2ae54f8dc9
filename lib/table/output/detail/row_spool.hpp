#pragma once

#include <cstdio>
#include <functional>

#include "lib/table/output/detail/table_formats.hpp"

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

// Keeps rows in a nameless file. A binary format states its row count, its types and the width of its
// text first, and these are known only after the last row.
class RowSpool {
public:
    // The rows are kept on the disk that is to hold `path`, since /tmp may be small.
    RowSpool(std::string path, const TableHeader& header);

    void add(std::span<const std::string> cells);
    std::size_t row_count() const { return row_count_; }

    // A field a column, then a text field "NAME:text" for each column that its field would round.
    std::vector<BinaryField> fields() const;
    void replay(const std::function<void(std::span<const std::string>)>& visit);

private:
    struct Tally {
        BinaryField field;
        std::size_t longest = 1;
        bool rounded = false;
        bool has_gap = false;
    };

    void flush();
    void read(void* destination, std::size_t size);

    std::string path_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
    std::string buffer_;
    std::vector<Tally> tallies_;
    std::size_t row_count_ = 0;
};

}  // namespace ulpine::detail::inline of_table_output
