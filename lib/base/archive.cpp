#include "lib/base/archive.hpp"

#include <charconv>

#include "precision/errors.hpp"

namespace ulpine {

void Archive::refuse() { throw InputError("the stored state does not fit this run"); }

void Archive::expect_end() const {
    if (reading_ && position_ != text_.size()) refuse();
}

// Each word is stored as LENGTH:TEXT and a space.
void Archive::transfer(std::string& word) {
    if (!reading_) {
        text_.append(std::to_string(word.size())).append(":").append(word).append(" ");
        return;
    }
    std::size_t length = 0;
    const char* end = text_.data() + text_.size();
    const auto [colon, failure] = std::from_chars(text_.data() + position_, end, length);
    if (failure != std::errc() || end - colon < 2 || *colon != ':' ||
        length > static_cast<std::size_t>(end - colon - 2)) {
        refuse();
    }
    word.assign(colon + 1, length);
    position_ = colon + 2 + length - text_.data();
}

void Archive::transfer(long& value) {
    std::string word = std::to_string(value);
    transfer(word);
    const auto [end, failure] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (failure != std::errc() || end != word.data() + word.size()) refuse();
}

}  // namespace ulpine
