#pragma once

#include <string>
#include <vector>

#include "precision/scalar.hpp"

namespace ulpine {

// A run's state as exact, portable text. One `transfer` function both writes and reads an object, so the
// two cannot drift apart. Reading text that does not fit is an InputError.
class Archive {
public:
    Archive() = default;
    explicit Archive(std::string stored) : text_(std::move(stored)), reading_(true) {}

    bool reading() const { return reading_; }
    const std::string& text() const { return text_; }
    bool at_end() const { return position_ == text_.size(); }  // when reading
    void expect_end() const;
    [[noreturn]] static void refuse();

    // Stores the length of a list, or restores it.
    template <class T>
    void resize(std::vector<T>& values) {
        std::size_t length = values.size();
        transfer(length);
        if (reading_ && length > text_.size()) refuse();
        values.resize(length);
    }

    template <class... Values>
    void operator()(Values&... values) {
        (transfer(values), ...);
    }

private:
    // Writes the word, or replaces it by the next stored one.
    void transfer(std::string& word);
    void transfer(long& value);

    template <class T>
    void transfer(T& value) {
        if constexpr (std::integral<T> || std::is_enum_v<T>) {
            auto wide = static_cast<long>(value);
            transfer(wide);
            value = static_cast<T>(wide);
        } else {
            std::string word = to_exact_text(value);
            transfer(word);
            if (reading_) value = from_exact_text<T>(word);
        }
    }

    template <class T>
    void transfer(Split<T>& value) {
        (*this)(value.high, value.low);
    }

    // The length is not stored: the problem fixes it, or resize() does.
    template <class T>
    void transfer(std::vector<T>& values) {
        for (T& value : values) transfer(value);
    }

    std::string text_;
    std::size_t position_ = 0;
    bool reading_ = false;
};

}  // namespace ulpine
