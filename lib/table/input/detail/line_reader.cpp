#include "lib/table/input/detail/line_reader.hpp"

#include <utility>

namespace ulpine::detail::inline of_table_input {
namespace {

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

LineReader::LineReader(InputFile file) : file_(std::move(file)) {
    if (file_.read(0, 3) == "\xEF\xBB\xBF") start_ = 3;
    list_end_ = closing_bracket_of_nested_list(file_.read(start_, 512));
    rewind();
}

void LineReader::rewind() {
    buffer_.clear();
    used_ = 0;
    offset_ = start_;
    after_return_ = false;
    lines_ = 0;
}

bool LineReader::refill() {
    constexpr std::size_t block = 1 << 18;
    if (offset_ >= file_.size()) return false;
    buffer_.erase(0, std::exchange(used_, 0));
    const std::size_t kept = buffer_.size();
    if (kept > max_line_bytes) {
        file_.refuse("has a line of over 16 MB (line " + std::to_string(lines_ + 1) + ")");
    }
    buffer_.resize(kept + std::min(block, file_.size() - offset_));
    offset_ += file_.read(offset_, buffer_.size() - kept, buffer_.data() + kept);
    has_return_ = buffer_.find('\r') != std::string::npos;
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
        const std::size_t end = find_end(unread);
        line.terminated = end != std::string_view::npos;
        if (!line.terminated && refill()) continue;
        if (unread.empty()) return false;
        line.text = unread.substr(0, end);
        used_ += line.text.size() + (line.terminated ? 1 : 0);
        after_return_ = line.terminated && unread[end] == '\r';
        if (list_end_ != '\0') line.text = unwrapped(line.text);
        line.number = list_end_ != '\0' ? lines_ + 1 : ++lines_;
        return true;
    }
}

}  // namespace ulpine::detail::inline of_table_input
