#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lib/table/input/detail/input_file.hpp"

namespace ulpine::detail::inline of_table_input {

struct TextLine {
    std::string_view text;  // valid until the next line is read
    long number = 0;
    bool terminated = true;
    std::size_t offset = 0;  // in the file
};

// Cuts a file into lines at LF, CRLF or CR. In a file that is one nested list, as Mathematica and JSON
// write tables, a "line" is an inner list, however it is wrapped. A line break within a quoted field
// ends no line.
class LineReader {
public:
    static constexpr std::size_t max_line_bytes = 16 << 20;

    explicit LineReader(InputFile file);

    // A reader of the lines between two offsets.
    LineReader part(std::size_t begin, std::size_t end, long lines_before) const;

    const InputFile& file() const { return *file_; }
    std::string last_bytes(std::size_t count) const;
    bool next(TextLine& line);
    void rewind();

private:
    std::size_t find_end(std::string_view unread) const;
    std::size_t end_with_quotes(std::string_view unread, std::size_t end) const;
    bool refill();
    std::string_view unwrapped(std::string_view record);

    std::shared_ptr<const InputFile> file_;
    std::size_t end_;
    long lines_before_ = 0;
    std::size_t start_ = 0;  // after a byte-order mark
    char list_end_ = '\0';   // the closing bracket, in a nested list
    std::string buffer_;
    std::size_t used_ = 0;    // of buffer_
    std::size_t offset_ = 0;  // in the file, of the end of buffer_
    bool has_return_ = false;
    bool has_quote_ = false;
    bool after_return_ = false;
    long lines_ = 0;
    std::string record_;
};

}  // namespace ulpine::detail::inline of_table_input
