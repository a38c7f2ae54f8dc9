#include "lib/table/input/detail/json_listener.hpp"

#include <streambuf>
#include <utility>

namespace ulpine::detail::inline of_table_input {
namespace {

// Follows JSON a character at a time, to tell what is outside its strings.
class JsonPlace {
public:
    bool is_outside_strings(char letter) {
        const bool was_inside = in_string_;
        if (letter == '"' && !escaped_) in_string_ = !in_string_;
        escaped_ = in_string_ && !escaped_ && letter == '\\';
        if (was_inside || in_string_) return false;
        depth += letter == '{' || letter == '[' ? 1 : letter == '}' || letter == ']' ? -1 : 0;
        return true;
    }

    long depth = 0;

private:
    bool in_string_ = false;
    bool escaped_ = false;
};

bool is_json_lines(const InputFile& file) {
    JsonPlace place;
    int values = 0;
    for (const char letter : file.read(0, 1 << 20)) {
        if (place.is_outside_strings(letter) && place.depth == 1 && letter == '{' && ++values == 2)
            return true;
    }
    return false;
}

// The file as standard JSON.
class StandardJsonBuffer final : public std::streambuf {
public:
    explicit StandardJsonBuffer(const InputFile& file)
        : file_(file), offset_(file.read(0, 3) == "\xEF\xBB\xBF" ? 3 : 0), has_lines_(is_json_lines(file)) {}

private:
    int_type underflow() override {
        block_.clear();
        while (block_.empty() && offset_ < file_.size()) {
            const std::string bytes = file_.read(offset_, 1 << 16);
            offset_ += bytes.size();
            for (const char letter : bytes) convert(letter);
            if (offset_ == file_.size() && has_lines_ && place_.depth == 0) block_ += ']';
        }
        setg(block_.data(), block_.data(), block_.data() + block_.size());
        return block_.empty() ? traits_type::eof() : traits_type::to_int_type(block_[0]);
    }

    // NaN, Infinity and -Infinity become strings. A minus waits for the character that tells which it is.
    void convert(char letter) {
        const bool is_bare = place_.is_outside_strings(letter);
        const bool starts_word = is_bare && !in_word_ && (letter == 'N' || letter == 'I');
        const bool ends_word = in_word_ && (letter < 'A' || letter > 'z' || letter == '[' || letter == ']');
        if (starts_word || ends_word) {
            block_ += '"';
            in_word_ = starts_word;
        }
        if (std::exchange(after_minus_, is_bare && letter == '-')) block_ += '-';
        if (has_lines_ && is_bare && letter == '{' && place_.depth == 1)
            block_ += std::exchange(before_line_, ',');
        if (!after_minus_) block_ += letter;
    }

    const InputFile& file_;
    std::size_t offset_;
    bool has_lines_;
    char before_line_ = '[';
    JsonPlace place_;
    bool in_word_ = false;
    bool after_minus_ = false;
    std::string block_;
};

}  // namespace

std::string JsonListener::listen_to(const InputFile& file) {
    file_ = &file;
    StandardJsonBuffer buffer(file);
    std::istream stream(&buffer);
    nlohmann::json::sax_parse(stream, static_cast<nlohmann::json::json_sax_t*>(this));
    return error_;
}

bool JsonListener::parse_error(std::size_t, const std::string&, const nlohmann::json::exception& error) {
    const std::string_view message = error.what();
    error_ = message.substr(message.find("] ") + 2, 200);
    return false;
}

bool JsonListener::enter(bool is_list) {
    if (++depth_ > 100) file_->refuse("is nested more than 100 deep");
    return open(is_list);
}

bool JsonListener::leave() {
    const bool goes_on = close();
    --depth_;
    return goes_on;
}

}  // namespace ulpine::detail::inline of_table_input
