#include "lib/table/input/detail/line_reader.hpp"

#include <algorithm>
#include <utility>

#include "lib/table/input/detail/fields.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr std::size_t max_quoted_bytes = 1 << 15;  // of a field with line breaks, as in a spreadsheet

char closing_bracket_of_nested_list(std::string_view start) {
    if (start.starts_with("(*") && start.find("*)") != std::string_view::npos) {
        start.remove_prefix(start.find("*)") + 2);
    }
    const std::size_t first = start.find_first_not_of(" \t\r\n");
    if (first == std::string_view::npos) return '\0';
    const std::size_t second = start.find_first_not_of(" \t\r\n", first + 1);
    if (second == std::string_view::npos || start[second] != start[first]) return '\0';
    return start[first] == '{' ? '}' : start[first] == '[' ? ']' : '\0';
}

}  // namespace

LineReader::LineReader(InputFile file)
    : file_(std::make_shared<InputFile>(std::move(file))), end_(file_->size()) {
    if (file_->read(0, 3) == "\xEF\xBB\xBF") start_ = 3;
    list_end_ = closing_bracket_of_nested_list(file_->read(start_, 512));
    rewind();
}

LineReader LineReader::part(std::size_t begin, std::size_t end, long lines_before) const {
    LineReader reader = *this;
    reader.start_ = std::max(begin, start_);
    reader.end_ = end;
    reader.lines_before_ = lines_before;
    reader.rewind();
    return reader;
}

std::string LineReader::last_bytes(std::size_t count) const {
    count = std::min(count, end_ - start_);
    return file_->read(end_ - count, count);
}

void LineReader::rewind() {
    buffer_.clear();
    used_ = 0;
    offset_ = start_;
    after_return_ = false;
    lines_ = lines_before_;
}

bool LineReader::refill() {
    constexpr std::size_t block = 1 << 18;
    if (offset_ >= end_) return false;
    buffer_.erase(0, std::exchange(used_, 0));
    const std::size_t kept = buffer_.size();
    if (kept > max_line_bytes) {
        file_->refuse("has a line of over 16 MB (line " + std::to_string(lines_ + 1) + ")");
    }
    buffer_.resize(kept + std::min(block, end_ - offset_));
    offset_ += file_->read(offset_, buffer_.size() - kept, buffer_.data() + kept);
    has_return_ = buffer_.find('\r') != std::string::npos;
    has_quote_ = list_end_ == '\0' && buffer_.find('"') != std::string::npos;
    return true;
}

std::size_t LineReader::find_end(std::string_view unread) const {
    if (list_end_ != '\0') return unread.find(list_end_);
    if (!has_return_) return unread.find('\n');
    for (std::size_t i = 0; i < unread.size(); ++i) {
        if (unread[i] == '\n' || unread[i] == '\r') return i;
    }
    return std::string_view::npos;
}

// Where a line ends if its quoted fields may hold line breaks (RFC 4180). A quote that opens no field, or
// that no quote soon closes at a field's end, is just a character.
std::size_t LineReader::end_with_quotes(std::string_view unread, std::size_t end) const {
    const auto is_edge = [&](std::size_t at) {
        return at >= unread.size() || std::string_view(",;\t\r\n").find(unread[at]) != std::string_view::npos;
    };
    if (std::ranges::count(unread.substr(0, end), '"') % 2 == 0 || unread[0] == '#') return end;
    for (std::size_t open = unread.find('"'); open < end; open = unread.substr(0, end).find('"', open + 1)) {
        if (open > 0 && !is_edge(open - 1)) continue;
        const std::size_t close = closing_quote(unread.substr(0, open + max_quoted_bytes), open);
        if (close == std::string_view::npos || !is_edge(close + 1)) break;
        if (close > end) end = close + std::min(find_end(unread.substr(close)), unread.size() - close);
        open = close;
    }
    return end;
}

// The contents of an inner list on one line. Mathematica breaks a long number with a backslash.
std::string_view LineReader::unwrapped(std::string_view record) {
    record_.clear();
    bool continued = false;
    for (const char c : record) {
        if (c == '\n') ++lines_;
        const bool space = c == '\n' || c == '\r' || c == ' ';
        continued = c == '\\' || (continued && space);
        if (c == (list_end_ == '}' ? '{' : '[')) {
            record_.clear();
        } else if (!continued) {
            record_ += space ? ' ' : c;
        }
    }
    return record_;
}

bool LineReader::next(TextLine& line) {
    for (;;) {
        const std::string_view unread = std::string_view(buffer_).substr(used_);
        if (!unread.empty() && std::exchange(after_return_, false) && unread[0] == '\n') {
            ++used_;
            continue;
        }
        const std::size_t first_end = find_end(unread);
        const bool may_go_on = first_end == std::string_view::npos ||
                               (has_quote_ && unread.size() - first_end < 2 * max_quoted_bytes);
        if (may_go_on && refill()) continue;
        if (unread.empty()) return false;
        const bool has_quotes = has_quote_ && first_end != std::string_view::npos;
        const std::size_t end = has_quotes ? end_with_quotes(unread, first_end) : first_end;
        line.terminated = end < unread.size();
        line.offset = offset_ - unread.size();
        line.text = unread.substr(0, end);
        used_ += line.text.size() + (line.terminated ? 1 : 0);
        after_return_ = line.terminated && unread[end] == '\r';
        if (list_end_ != '\0') line.text = unwrapped(line.text);
        line.number = list_end_ != '\0' ? lines_ + 1 : ++lines_;
        if (end != first_end) {
            lines_ += std::ranges::count(line.text, '\n');
            record_ = line.text;
            std::ranges::replace_if(
                record_, [](char c) { return c == '\n' || c == '\r'; }, ' ');
            line.text = record_;
        }
        return true;
    }
}

}  // namespace ulpine::detail::inline of_table_input
