#pragma once

#include "lib/table/input/detail/column_group.hpp"

namespace ulpine::detail::inline of_table_input {

// Stored arrays side by side. The first row that one of them lacks has a fault, and is the last.
class CatalogSource final : public RowSource {
public:
    struct Part {
        std::unique_ptr<ColumnGroup> group;
        std::size_t rows;
        std::string label;  // for messages
    };

    // Adds the parts' columns to the layout.
    CatalogSource(TableLayout layout, std::vector<Part> parts);

    const TableLayout& layout() const override { return layout_; }
    bool next(InputRow& row) override;
    void rewind() override { next_row_ = 0; }

private:
    TableLayout layout_;
    std::vector<Part> parts_;
    std::size_t rows_ = 0;
    std::size_t next_row_ = 0;
};

}  // namespace ulpine::detail::inline of_table_input
