#pragma once

#include <nlohmann/json.hpp>

#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/open_rows.hpp"

namespace ulpine::detail::inline of_table_input {

// Is told of a JSON file's parts in order, with each number as its own text.
class JsonListener : public nlohmann::json::json_sax_t {
public:
    // Also takes Python's NaN and Infinity, and reads JSON Lines as one list. Returns why the file is not
    // valid, or nothing.
    std::string listen_to(const InputFile& file);

protected:
    // Each returns whether to go on.
    virtual bool add(const std::string& text) = 0;
    virtual bool open(bool is_list) = 0;
    virtual bool close() = 0;

    int depth() const { return depth_; }  // counting a list or object while it is opened or closed

private:
    bool null() final { return add("null"); }
    bool boolean(bool value) final { return add(value ? "true" : "false"); }
    bool number_integer(number_integer_t value) final { return add(std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) final { return add(std::to_string(value)); }
    bool number_float(number_float_t, const string_t& text) final { return add(text); }
    bool string(string_t& text) final { return add(text); }
    bool binary(binary_t&) final { return true; }
    bool start_object(std::size_t) final { return enter(false); }
    bool start_array(std::size_t) final { return enter(true); }
    bool end_object() final { return leave(); }
    bool end_array() final { return leave(); }
    bool parse_error(std::size_t, const std::string&, const nlohmann::json::exception& error) final;
    bool enter(bool is_list);
    bool leave();

    const InputFile* file_ = nullptr;
    int depth_ = 0;
    std::string error_;
};

// For JSON that is not a plain list of records: each list of numbers is an array, named by its keys.
std::unique_ptr<RowSource> open_json_arrays(const InputFile& file, const TableHints& hints);

}  // namespace ulpine::detail::inline of_table_input
