#pragma once

#include <unordered_map>

#include "lib/table/output/row_spool.hpp"
#include "lib/table/output/table_writer.hpp"
#include "studies/common/json.hpp"
#include "studies/sweep/sweep.hpp"

namespace ulpine::detail::inline of_sweep {

struct NamedCell {
    TableColumn column;
    std::string text;  // empty if missing
};

struct FlattenRules {
    std::string rows{};  // the list whose items become rows; if empty, `samples` or `cells` if there is one
    bool is_run = false;
    bool has_events = false;
};

// The list of the result that becomes rows, or null.
const Json* row_list(const Json& result, const FlattenRules& rules);

// A study's JSON as rows of a table; at least one, which may be empty.
std::vector<std::vector<NamedCell>> flatten(const Json& result, const FlattenRules& rules);

// "done", "unmet", "refused" or "failed".
std::string status_word(Status status);

// A sweep's table: job, the values, status, the results, message. Only the last job settles which columns
// there are and of what type, so the rows wait in a temporary file.
class TidyTable {
public:
    // Throws at once if the path cannot be written. It may be empty if the table is never committed.
    TidyTable(std::string path, FlattenRules rules);

    void add(const SweepJob& job);
    void commit(const std::string& metadata);

    // The job's number, then the values, from position 1.
    std::vector<TableColumn> headings() const;
    std::size_t value_count() const { return values_.size(); }
    std::optional<std::size_t> value_column(const std::string& name) const;  // by either of its names
    bool is_label(std::size_t position) const {
        return values_[position - 1].full_name.find('.') == std::string::npos;
    }
    bool has_results() const { return !results_.empty(); }

    // Passes on each row, with the width of its job's numbers if that is a run.
    void replay(const std::function<void(std::vector<std::string>& cells, int bits)>& visit);

private:
    struct Column {
        TableColumn heading{};
        std::string full_name{};  // of a value; used if a result has its short name
        bool filled = false;
        std::size_t digits = 0;

        void note(const TableColumn& kind, std::string_view cell);
    };

    std::vector<std::string> leading_cells(const SweepJob& job);
    void add_row(std::vector<std::string> row, const std::vector<NamedCell>& results);
    int table_bits() const;

    std::string path_;
    FlattenRules rules_;
    std::unique_ptr<TableWriter> trial_;  // never committed
    std::vector<Column> values_, results_;
    std::unordered_map<std::string, std::size_t> result_positions_;
    int run_bits_ = 0;
    RowSpool spool_;
};

}  // namespace ulpine::detail::inline of_sweep
