// JSON tables with a record for each row: a list of them, or one under "data" or "samples", as ulpine and
// pandas write them. The records are copied to a temporary text table, with each number's own text.

#include "lib/table/input/detail/array_catalog.hpp"
#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/json_listener.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

class JsonRecordCopier final : public JsonListener {
public:
    explicit JsonRecordCopier(InputFile& copy) : copy_(copy) {}

    bool has_table() const { return rows_ > 0 && !has_time_list_; }
    const SolverNotes& notes() const { return notes_; }

    // A short last line is reported as cut off.
    void finish(bool is_cut_off) { copy_.append(is_cut_off ? pending_ + "0" : pending_); }

private:
    // Within a record.
    struct Level {
        std::size_t path_size;  // before its keys
        long next_index;        // negative in an object
    };

    bool key(string_t& name) override {
        if (depth() == 1) section_ = name;
        key_ = name;
        return true;
    }

    // The path of the value that begins, such as "error/x" or "y[1]"; empty in a row that is a list.
    void extend_path() {
        Level& level = levels_.back();
        path_.resize(level.path_size);
        if (level.next_index < 0) {
            path_.append(path_.empty() ? "" : "/").append(as_path_part(key_));
        } else if (!path_.empty()) {
            path_.append("[").append(std::to_string(level.next_index++)).append("]");
        }
    }

    bool open(bool is_list) override {
        if (!levels_.empty()) extend_path();
        if (table_depth_ > 0) {
            levels_.push_back({path_.size(), is_list ? 0 : -1});
        } else if (is_list && depth() == 2 && is_time_name(section_)) {
            has_time_list_ = true;
        } else if (is_list && rows_ == 0 &&
                   (depth() == 1 || (depth() == 2 && (section_ == "data" || section_ == "samples")))) {
            table_depth_ = depth();
        }
        return !has_time_list_;
    }

    bool add(const std::string& text) override {
        if (levels_.empty()) {
            if (depth() == 2 && section_ == "units") units_[key_] = text;
            if (depth() == 2 && section_ == "columns") paths_.push_back(as_path_part(text));
            if (depth() <= 2 && is_solver_note(key_)) notes_.emplace(std::exchange(key_, ""), text);
            return true;
        }
        extend_path();
        std::size_t column = filled_++;
        if (!path_.empty() && (column >= paths_.size() || paths_[column] != path_)) {
            column = rows_ > 0 ? std::ranges::find(paths_, path_) - paths_.begin() : paths_.size();
            if (column == paths_.size() && is_solver_note(key_)) notes_.emplace(key_, text);
            if (column == paths_.size() && rows_ > 0) return true;
            if (column == paths_.size()) paths_.push_back(path_);
        }
        if (column >= record_.size()) record_.resize(column + 1);
        record_[column] = quoted_field(text == "null" ? "NaN" : text);
        return true;
    }

    bool close() override {
        if (depth() == table_depth_) table_depth_ = 0;
        if (levels_.empty()) return true;
        levels_.pop_back();
        if (levels_.empty()) end_record();
        return true;
    }

    void end_record() {
        if (rows_++ == 0) {
            for (const std::string& name : short_names(paths_))
                pending_ +=
                    quoted_field(units_.contains(name) ? name + " [" + units_[name] + "]" : name) + '\t';
            pending_ += '\n';
        }
        for (const std::string& cell : record_) pending_.append(cell) += '\t';
        pending_ += '\n';
        record_.clear();
        path_.clear();
        filled_ = 0;
        if (pending_.size() > 1 << 16) copy_.append(std::exchange(pending_, {}));
    }

    InputFile& copy_;
    int table_depth_ = 0;  // of the list of records, while inside it
    bool has_time_list_ = false;
    std::string section_;  // the key at the top level
    std::string key_;
    std::vector<Level> levels_;
    std::string path_;
    std::map<std::string, std::string> units_;
    SolverNotes notes_;
    std::vector<std::string> paths_;  // of the columns
    std::vector<std::string> record_;
    std::size_t filled_ = 0;
    long rows_ = 0;
    std::string pending_;
};

}  // namespace

std::unique_ptr<RowSource> open_json_rows(const InputFile& file, const TableHints& hints) {
    if (!hints.dataset.empty()) return open_json_arrays(file, hints);
    InputFile copy = InputFile::temporary(file.name());
    copy.unlink_if_temporary();
    JsonRecordCopier copier(copy);
    const std::string error = copier.listen_to(file);
    if (!error.empty() && (!copier.has_table() || hints.is_column_name))
        file.refuse("is not valid JSON: " + error);
    if (!copier.has_table()) return open_json_arrays(file, hints);
    copier.finish(!error.empty());
    return open_text_rows(std::move(copy), hints,
                          {.format = "JSON records", .has_line_numbers = false, .notes = copier.notes()});
}

std::string apply_description(std::string_view description, std::vector<InputColumn>& columns) {
    const nlohmann::json parsed = nlohmann::json::parse(description, nullptr, false);
    const auto units = parsed.find("units");
    if (units == parsed.end()) return "";
    for (InputColumn& column : columns) {
        const auto unit = units->find(column.name.substr(0, column.name.rfind(":text")));
        if (unit != units->end() && unit->is_string()) column.unit = unit->get<std::string>();
    }
    const auto failure = parsed.find("failure");
    return failure != parsed.end() && failure->is_string() ? failure->get<std::string>() : "";
}

}  // namespace ulpine::detail::inline of_table_input
