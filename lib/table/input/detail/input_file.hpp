#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ulpine::detail::inline of_table_input {

// A file that can be read at any offset. Its size is fixed on opening, so that every pass sees the
// same rows even if a solver is still writing to it.
class InputFile {
public:
    // "-" is standard input. What is not a regular file is copied to a temporary one.
    static InputFile open(const std::string& path);

    // An empty file to append to, which is called `name` in messages and disappears with this object.
    static InputFile temporary(const std::string& name);

    InputFile(InputFile&& other) noexcept;
    InputFile& operator=(InputFile&&) = delete;
    ~InputFile();

    const std::string& name() const { return name_; }
    const std::string& path() const { return path_; }
    int descriptor() const { return descriptor_; }
    std::size_t size() const { return size_; }

    // Both read less than `count` only at the end of the file.
    std::size_t read(std::size_t offset, std::size_t count, char* into) const;
    std::string read(std::size_t offset, std::size_t count) const;

    void append(std::string_view bytes);

    // After this a killed process leaves nothing behind, but path() no longer leads to a temporary file.
    void unlink_if_temporary();

    // Throws InputError: the file's name, then `complaint`.
    [[noreturn]] void refuse(const std::string& complaint) const;

private:
    InputFile(std::string name, std::string path, int descriptor);
    [[noreturn]] void refuse_with_errno(const std::string& action) const;
    InputFile spooled() const;

    std::string name_;
    std::string path_;
    int descriptor_;
    std::size_t size_ = 0;
    bool temporary_ = false;
};

}  // namespace ulpine::detail::inline of_table_input
