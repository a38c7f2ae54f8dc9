#pragma once

#include <memory>
#include <optional>

#include "lib/table/input/array_source.hpp"

namespace ulpine::detail::inline of_table_input {

// The columns that one stored array gives to a table.
class ColumnGroup {
public:
    virtual ~ColumnGroup() = default;

    // Fills a cell for each column. Returns the row's fault, or nothing.
    virtual std::string_view read(std::size_t row, Cell* cells) = 0;

    std::vector<InputColumn> columns;
};

using ColumnGroups = std::vector<std::unique_ptr<ColumnGroup>>;

// A key may hold a slash, as in "v [m/s]", which must not part groups in a path. The other undoes it.
std::string as_path_part(std::string key);
std::string from_path_part(std::string part);

// The columns of an array called `name`: its components, if it has more than one.
std::vector<InputColumn> columns_called(const std::string& name, std::size_t width);

// A cell as a short text, for a comparison or a message.
std::string text_of(const Cell& cell);

// netCDF's conventions for stored numbers: a value is stored * scale + offset, unless it marks a gap.
struct Packing {
    static constexpr double netcdf_default_fill = 0x1.ep+122;  // of what was never written

    double scale = 1;
    double offset = 0;
    std::vector<double> gaps{};

    // `attribute` gives the numbers of one of the array's attributes.
    template <class Attribute>
    static Packing from(const Attribute& attribute) {
        Packing packing{.gaps = attribute("_FillValue")};
        packing.gaps.push_back(netcdf_default_fill);
        for (const double gap : attribute("missing_value")) packing.gaps.push_back(gap);
        for (const double factor : attribute("scale_factor")) packing.scale = factor;
        for (const double term : attribute("add_offset")) packing.offset = term;
        return packing;
    }

    void unpack(Cell& cell) const;
};

// Binary columns that are loaded a block of rows at a time.
class BlockColumns : public ColumnGroup {
public:
    std::string_view read(std::size_t row, Cell* cells) final;

    Packing packing;

protected:
    // Only so many rows are there; a later one is cut off.
    void set_extent(std::size_t rows, std::size_t row_bytes);

    // Points an array at each column of the block. False if it cannot be read.
    virtual bool load(std::size_t first_row, std::size_t count, std::vector<ArrayColumn>& arrays) = 0;

    // For a block of `count` rows, whose elements lie row by row or else column by column.
    static void point_into(const char* block, std::size_t count, bool by_rows, ElementType type,
                           std::vector<ArrayColumn>& arrays);

private:
    std::vector<ArrayColumn> arrays_;
    std::size_t rows_ = 0;
    std::size_t block_rows_ = 1;
    std::size_t first_ = 0;
    std::size_t loaded_ = 0;
};

// A vector or matrix of numbers as text, in memory. Its lines may differ in length.
class TextMatrix {
public:
    // `line` must not fall from one call to the next.
    void add(std::size_t line, std::string_view text);

    std::size_t lines() const { return line_ends_.size(); }
    std::size_t longest_line() const { return longest_; }

    // Empty where a line has ended.
    std::string_view at(std::size_t line, std::size_t place) const;

private:
    std::string bytes_;
    std::vector<std::size_t> text_ends_;  // in bytes_
    std::vector<std::size_t> line_ends_;  // in text_ends_
    std::size_t longest_ = 0;
};

// Each line of the matrix is a row, or else a column.
ColumnGroups text_columns(const std::string& name, std::shared_ptr<const TextMatrix> matrix,
                          bool lines_are_rows);

template <class Group, class... Arguments>
ColumnGroups one_group(Arguments&&... arguments) {
    ColumnGroups groups;
    groups.push_back(std::make_unique<Group>(std::forward<Arguments>(arguments)...));
    return groups;
}

}  // namespace ulpine::detail::inline of_table_input
