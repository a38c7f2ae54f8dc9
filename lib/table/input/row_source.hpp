#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "lib/table/input/cell.hpp"

namespace ulpine {

struct InputColumn {
    std::string name;    // empty if the table gives none
    std::string unit;    // empty if the table gives none
    int component = -1;  // from 0, if this is one column of a two-dimensional array called `name`

    // Splits a heading such as "x [m]", "x (m)", "x/m" or "2:x" into name and unit.
    static InputColumn from_heading(std::string_view heading);
};

struct TableLayout {
    std::string name;    // of the file, for messages
    std::string format;  // in words: "text, comma-separated"
    std::vector<InputColumn> columns;
    std::map<std::string, std::string> metadata;  // "key: value" comments, or attributes

    // A clause for each piece of data that could not be read, such as "/v cannot be opened". Missing or bad
    // rows are not here, but in InputRow::fault.
    std::vector<std::string> unreadable{};
    // Empty unless the file records that its solver failed; then what it records, as "success is false".
    std::string solver_failure{};
    bool times_appended = false;  // the last column is the time, and is not the file's own
};

struct InputRow {
    std::vector<Cell> cells;  // one for each column
    long number = 0;          // among the rows of data, from 1
    long line = 0;            // in a text file, from 1; else 0
    std::string fault;        // if not empty, why the cells are not to be believed

    // "row 5 (line 7)"
    std::string place() const;
};

// A table that is read a row at a time, as often as needed, in constant memory.
class RowSource {
public:
    virtual ~RowSource() = default;

    virtual const TableLayout& layout() const = 0;

    // False after the last row. Reuses the storage of `row`.
    virtual bool next(InputRow& row) = 0;

    virtual void rewind() = 0;
};

// Whether a column of this name holds the time: t, time, tau and the like, in any case.
bool is_time_name(std::string_view name);

}  // namespace ulpine
