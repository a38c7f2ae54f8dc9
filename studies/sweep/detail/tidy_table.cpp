#include "studies/sweep/detail/tidy_table.hpp"

#include <algorithm>
#include <utility>

#include "lib/base/text.hpp"
#include "studies/sweep/detail/axis.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

constexpr std::size_t digits_of_a_double = 17;

std::size_t significant_digits(std::string_view number) {
    number = number.substr(0, number.find_first_of("eE"));
    number.remove_prefix(std::min(number.find_first_of("123456789"), number.size()));
    return std::count_if(number.begin(), number.end(), is_digit);
}

// "100 keV" is the number 100 in a column of keV.
NamedCell typed_value(const std::string& text) {
    const std::size_t end = text.find_last_of("0123456789.") + 1;  // 0 if there is no digit
    const std::string number = text.substr(0, end), unit(trimmed(std::string_view(text).substr(end)));
    const ColumnType type = narrowest_column_type(number);
    if (type == ColumnType::text || !(unit.empty() || is_unit_name(unit)) ||
        significant_digits(number) > digits_of_a_double)
        return {{"", "", ColumnType::text}, text};
    return {{"", unit, type == ColumnType::count ? type : ColumnType::estimate}, number};
}

std::string message_of(const Answer& answer) {
    std::string message = answer.failure.substr(0, answer.failure.find('\n'));
    for (const std::string& warning : answer.warnings)
        message.append(message.empty() ? "" : "; ").append(warning);
    return printable(message);
}

bool is_binary_table(const std::string& path) {
    const std::string name = lowered(path);
    return name.ends_with(".npy") || name.ends_with(".h5") || name.ends_with(".hdf5");
}

}  // namespace

std::string status_word(Status status) {
    if (status == Status::done) return "done";
    return status == Status::requirement_unmet ? "unmet" : status == Status::bad_input ? "refused" : "failed";
}

void TidyTable::Column::note(const TableColumn& kind, std::string_view cell) {
    if (cell.empty()) return;
    if (kind.type == ColumnType::number) digits = std::max(digits, significant_digits(cell));
    if (!std::exchange(filled, true)) {
        heading = {heading.name, kind.unit, kind.type};
    } else if (kind.unit != heading.unit || kind.type == ColumnType::text) {
        heading = {heading.name, "", ColumnType::text};
    } else if (heading.type == ColumnType::count ||
               (heading.type == ColumnType::estimate && kind.type == ColumnType::number)) {
        heading.type = kind.type;
    }
}

TidyTable::TidyTable(std::string path, FlattenRules rules)
    : path_(std::move(path)), rules_(std::move(rules)) {
    // A terminal would show the trial's heading.
    if (!path_.empty() && path_ != "-" && !path_.starts_with("/dev/"))
        trial_ = open_table(path_, {{"job"}}, 53);
}

// A row of the spool is: the job's bits, message, job, values, status, results.
std::vector<std::string> TidyTable::leading_cells(const SweepJob& job) {
    const int bits = rules_.is_run && job.answer.json.is_object() ? job.answer.json.value("bits", 0) : 0;
    run_bits_ = std::max(run_bits_, bits);
    std::vector<std::string> row{std::to_string(bits), message_of(job.answer), std::to_string(job.index + 1)};
    values_.resize(job.values.size());
    for (std::size_t i = 0; i < values_.size(); ++i) {
        values_[i].heading.name = job.values[i].name;
        values_[i].full_name = job.values[i].key;
        const NamedCell cell = typed_value(job.values[i].text);
        values_[i].note(cell.column, cell.text);
        row.push_back(printable(job.values[i].text));
    }
    row.push_back(status_word(job.answer.status));
    return row;
}

void TidyTable::add(const SweepJob& job) {
    const std::vector<std::string> leading = leading_cells(job);
    for (const std::vector<NamedCell>& results : flatten(job.answer.json, rules_)) add_row(leading, results);
}

void TidyTable::add_row(std::vector<std::string> row, const std::vector<NamedCell>& results) {
    std::vector<const NamedCell*> cells(results_.size());
    for (const NamedCell& cell : results) {
        // A variable may share its name with another field, such as `steps`.
        std::size_t position = 0;
        for (std::string key = cell.column.name;; key += '\t') {
            const auto [entry, added] = result_positions_.try_emplace(key, results_.size());
            if (added) results_.push_back({{cell.column.name}});
            cells.resize(results_.size());
            position = entry->second;
            if (cells[position] == nullptr) break;
        }
        cells[position] = &cell;
        results_[position].note(cell.column, cell.text);
    }
    for (const NamedCell* cell : cells) row.push_back(cell != nullptr ? cell->text : "");
    spool_.add(row);
}

std::vector<TableColumn> TidyTable::headings() const {
    std::vector<TableColumn> columns{{"job", "", ColumnType::count}};
    for (const Column& column : values_) {
        columns.push_back(column.heading);
        if (result_positions_.contains(column.heading.name)) columns.back().name = column.full_name;
    }
    columns.push_back({"status", "", ColumnType::text});
    for (const Column& column : results_) columns.push_back(column.heading);
    columns.push_back({"message", "", ColumnType::text});
    return columns;
}

// Other studies than `run` give decimals, not numbers of a width; beyond a double they are kept as text too.
int TidyTable::table_bits() const {
    if (run_bits_ > 0) return run_bits_;
    std::size_t digits = 0;
    for (const Column& column : results_) digits = std::max(digits, column.digits);
    return digits <= 15 ? 53 : std::max(65, static_cast<int>(digits) * 10 / 3 + 1);
}

std::optional<std::size_t> TidyTable::value_column(const std::string& name) const {
    for (std::size_t i = 0; i < values_.size(); ++i) {
        if (values_[i].full_name == name || values_[i].heading.name == name) return i + 1;
    }
    return std::nullopt;
}

void TidyTable::replay(const std::function<void(std::vector<std::string>&, int)>& visit) {
    const std::vector<TableColumn> columns = headings();
    spool_.replay([&](std::vector<std::string>& cells) {
        const int job_bits = std::stoi(cells[0]);
        std::string message = std::move(cells[1]);
        cells.erase(cells.begin(), cells.begin() + 2);
        cells.resize(columns.size());
        cells.back() = std::move(message);
        for (std::size_t i = 1; i <= values_.size(); ++i) {
            if (!cells[i].empty() && columns[i].type != ColumnType::text)
                cells[i] = typed_value(cells[i]).text;
        }
        visit(cells, job_bits);
    });
}

void TidyTable::commit(const std::string& metadata) {
    const std::vector<TableColumn> columns = headings();
    const int bits = table_bits();
    const std::unique_ptr<TableWriter> table = open_table(path_, columns, bits, metadata);
    const bool binary = is_binary_table(path_);
    replay([&](std::vector<std::string>& cells, int job_bits) {
        // A float's 0.1 is not a double's.
        for (std::size_t i = 1; binary && job_bits > 0 && job_bits < bits && i < cells.size(); ++i) {
            if (!cells[i].empty() && columns[i].type == ColumnType::number)
                cells[i] = to_decimal(rounded(from_decimal(cells[i], job_bits), bits));
        }
        table->add_row(cells);
    });
    table->commit();
}

}  // namespace ulpine::detail::inline of_sweep
