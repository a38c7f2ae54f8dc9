// JSON tables with a record for each row: a list of objects, or one under "data" or "samples", as ulpine
// and pandas write them. The records are copied to a temporary text table, with each number's own text.

#include <nlohmann/json.hpp>
#include <streambuf>

#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/formats.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

class InputFileBuffer final : public std::streambuf {
public:
    explicit InputFileBuffer(const InputFile& file) : file_(file) {}

private:
    int_type underflow() override {
        block_ = file_.read(offset_, 1 << 16);
        offset_ += block_.size();
        setg(block_.data(), block_.data(), block_.data() + block_.size());
        return block_.empty() ? traits_type::eof() : traits_type::to_int_type(block_[0]);
    }

    const InputFile& file_;
    std::size_t offset_ = 0;
    std::string block_;
};

class JsonRecordCopier final : public nlohmann::json::json_sax_t {
public:
    explicit JsonRecordCopier(InputFile& copy) : copy_(copy) {}

    bool null() override { return add("NaN"); }
    bool boolean(bool value) override { return add(value ? "true" : "false"); }
    bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
    bool number_float(number_float_t, const string_t& text) override { return add(text); }
    bool string(string_t& text) override { return add(text); }
    bool binary(binary_t&) override { return true; }
    bool start_object(std::size_t) override { return open(); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }

    bool start_array(std::size_t) override {
        const bool is_table = depth_ == 0 || (depth_ == 1 && (section_ == "data" || section_ == "samples"));
        if (is_table && rows_ == 0) table_depth_ = depth_ + 1;
        key_.clear();
        return open();
    }

    bool key(string_t& name) override {
        if (depth_ == 1) section_ = name;
        key_ = name;
        return true;
    }

    bool parse_error(std::size_t, const std::string&, const nlohmann::json::exception& error) override {
        const std::string_view message = error.what();
        error_ = message.substr(message.find("] ") + 2, 200);
        return false;
    }

    void finish(bool may_be_cut_off) {
        if ((rows_ == 0 || !may_be_cut_off) && !error_.empty()) copy_.refuse("is not valid JSON: " + error_);
        if (rows_ == 0)
            copy_.refuse(R"(is JSON, but has no list of rows at the top or under "data" or "samples")");
        if (!error_.empty()) pending_ += "0";  // a short last line, which is reported as cut off
        copy_.append(pending_);
    }

private:
    static std::string quoted(std::string text) {
        std::replace_if(
            text.begin(), text.end(), [](char c) { return c == '"' || c == '\n' || c == '\r'; }, ' ');
        return '"' + text + '"';
    }

    bool open() {
        if (++depth_ > 100) copy_.refuse("is nested more than 100 deep");
        return true;
    }

    bool add(const std::string& text) {
        if (table_depth_ == 0 || depth_ <= table_depth_) {
            if (depth_ == 2 && section_ == "units") units_[key_] = text;
            if (depth_ == 2 && section_ == "columns") names_.push_back(text);
            return true;
        }
        std::size_t column = filled_++;
        if (!key_.empty() && (column >= names_.size() || names_[column] != key_)) {
            column = std::find(names_.begin(), names_.end(), key_) - names_.begin();
            if (column == names_.size() && rows_ > 0) return true;
            if (column == names_.size()) names_.push_back(key_);
        }
        if (column >= record_.size()) record_.resize(column + 1);
        record_[column] = quoted(text);
        return true;
    }

    bool close() {
        if (depth_ == table_depth_) table_depth_ = 0;
        if (--depth_ != table_depth_ || table_depth_ == 0) return true;
        if (rows_++ == 0) {
            for (const std::string& name : names_) {
                pending_ += quoted(units_.contains(name) ? name + " [" + units_[name] + "]" : name) + '\t';
            }
            pending_ += '\n';
        }
        for (const std::string& cell : record_) pending_.append(cell) += '\t';
        pending_ += '\n';
        record_.clear();
        filled_ = 0;
        if (pending_.size() > 1 << 16) {
            copy_.append(pending_);
            pending_.clear();
        }
        return true;
    }

    InputFile& copy_;
    int depth_ = 0;
    int table_depth_ = 0;  // of the list of records, while inside it
    std::string section_;  // the key at the top level
    std::string key_;
    std::map<std::string, std::string> units_;
    std::vector<std::string> names_;
    std::vector<std::string> record_;
    std::size_t filled_ = 0;
    long rows_ = 0;
    std::string pending_;
    std::string error_;
};

}  // namespace

std::unique_ptr<RowSource> open_json_rows(const InputFile& file, const TableHints& hints) {
    InputFile copy = InputFile::temporary(file.name());
    copy.unlink_if_temporary();
    InputFileBuffer buffer(file);
    std::istream stream(&buffer);
    JsonRecordCopier copier(copy);
    nlohmann::json::sax_parse(stream, &copier);
    copier.finish(!hints.is_column_name);
    return open_text_rows(std::move(copy), {{}, {}, hints.is_column_name, hints.is_unit_name},
                          TextOrigin::json);
}

void apply_stored_units(std::string_view description, std::vector<InputColumn>& columns) {
    const nlohmann::json parsed = nlohmann::json::parse(description, nullptr, false);
    const auto units = parsed.find("units");
    if (units == parsed.end()) return;
    for (InputColumn& column : columns) {
        const auto unit = units->find(column.name.substr(0, column.name.rfind(":text")));
        if (unit != units->end() && unit->is_string()) column.unit = unit->get<std::string>();
    }
}

}  // namespace ulpine::detail::inline of_table_input
