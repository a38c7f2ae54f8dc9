#include "lib/table/input/detail/array_catalog.hpp"
#include "lib/table/input/detail/json_listener.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

// A value's path is its keys, and its indices are its places in lists. An object whose keys are numbers
// counts as a list, since that is how pandas writes a column.
class JsonArrayCollector final : public JsonListener {
public:
    explicit JsonArrayCollector(const InputFile& file) : file_(file), spare_lines_(file.size()) {}

    ArrayCatalog catalog() {
        const bool has_times = std::ranges::any_of(arrays_, [](const auto& array) {
            return is_time_name(InputColumn::from_heading(leaf_of(array.first)).name);
        });
        if (!has_times && has_fractional_label_) arrays_["t"] = labels_;  // an index of times
        for (const auto& [path, array] : arrays_) {
            std::vector<std::size_t> shape(array.rank, array.values->longest_line());
            shape[0] = array.values->lines();
            catalog_.add({.path = path,
                          .shape = shape,
                          .open = [name = leaf_of(path), values = array.values](int axis) {
                              return text_columns(name, values, axis == 0);
                          }});
        }
        return std::move(catalog_);
    }

private:
    struct Level {
        bool is_list;
        std::size_t count = 0;  // of the items that have begun
        std::string key{};
    };
    struct Array {
        std::size_t rank = 1;
        std::shared_ptr<TextMatrix> values = std::make_shared<TextMatrix>();
    };

    bool key(string_t& name) override {
        Level& level = levels_.back();
        read_cell(name, label_);
        if (level.count == 0) level.is_list = label_.is_number();
        level.key = name;
        if (!level.is_list) current_ = nullptr;
        if (level.is_list && level.count == labels_.values->lines()) {
            labels_.values->add(level.count, name);
            has_fractional_label_ = has_fractional_label_ || name.find('.') != std::string::npos;
        }
        return true;
    }

    bool open(bool is_list) override {
        if (!levels_.empty()) ++levels_.back().count;
        levels_.push_back({is_list});
        current_ = nullptr;
        return true;
    }

    bool close() override {
        levels_.pop_back();
        current_ = nullptr;
        return true;
    }

    bool add(const std::string& text) override {
        ++levels_.back().count;
        if (current_ == nullptr && !find_array(text)) return true;
        const std::size_t line = std::ranges::find(levels_, true, &Level::is_list)->count - 1;
        TextMatrix& values = *current_->values;
        // Records that lack a key leave empty lines, which take memory but no room in the file.
        if (line + 1 < values.lines() || line > values.lines() + spare_lines_ ||
            arrays_.size() > max_array_width)
            file_.refuse("is JSON, but its keys repeat or differ too much for a table");
        spare_lines_ -= line - std::min(line, values.lines());
        values.add(line, text == "null" ? "NaN" : text);
        return true;
    }

    // False for a value that is in no list.
    bool find_array(const std::string& text) {
        std::string path;
        std::size_t rank = 0;
        for (const Level& level : levels_) {
            rank += level.is_list ? 1 : 0;
            if (!level.is_list) path.append(path.empty() ? "" : "/").append(as_path_part(level.key));
        }
        if (rank == 0 && is_solver_note(leaf_of(path))) catalog_.notes.emplace(path, text);
        if (rank == 0) return false;
        current_ = &arrays_[path];
        current_->rank = std::max(current_->rank, rank);
        return true;
    }

    const InputFile& file_;
    std::size_t spare_lines_;
    std::vector<Level> levels_;
    std::map<std::string, Array> arrays_;
    Array* current_ = nullptr;  // while the path stays the same
    Array labels_;
    Cell label_;
    bool has_fractional_label_ = false;
    ArrayCatalog catalog_{.format = "JSON"};
};

}  // namespace

std::unique_ptr<RowSource> open_json_arrays(const InputFile& file, const TableHints& hints) {
    JsonArrayCollector collector(file);
    const std::string error = collector.listen_to(file);
    if (!error.empty()) file.refuse("is not valid JSON: " + error);
    return open_catalog_rows(collector.catalog(), file, hints);
}

}  // namespace ulpine::detail::inline of_table_input
