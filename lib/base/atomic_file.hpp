#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace ulpine {

// A file that appears whole or not at all. Until commit(), any earlier file of that name is untouched,
// and destroying the object leaves nothing behind. The new file keeps the earlier one's permissions, and
// a symbolic link is followed. Devices and pipes are written directly; "-" is standard output.
// Every failure, a full disk and a closed pipe among them, is an OutputError that names the file.
class AtomicFile {
public:
    // Where it can, the draft has no name, so that even a killed process leaves nothing behind.
    enum class Draft { anonymous, named };

    // Fails at once if the place cannot be written: construct it before a long computation.
    explicit AtomicFile(std::string path, Draft draft = Draft::anonymous);
    AtomicFile(const AtomicFile&) = delete;
    AtomicFile& operator=(const AtomicFile&) = delete;
    ~AtomicFile();

    void write(std::string_view bytes);   // buffered, except on a terminal
    void commit();                        // flushes to the disk and moves the file into place
    void commit(std::string_view bytes);  // writes them first

    const std::string& path() const { return path_; }
    // With Draft::named, the file for another library to fill. Empty for a device or a pipe.
    const std::string& draft_path() const { return draft_path_; }

private:
    void open(Draft draft);
    void open_draft(Draft draft);
    void flush();
    void discard() noexcept;
    void require_open() const;
    [[noreturn]] void fail(int error);

    std::string path_;    // as the user gave it
    std::string target_;  // with links followed; empty when writing directly
    std::string draft_path_;
    std::string buffer_;
    int descriptor_ = -1;
    bool terminal_ = false;
};

// Replaces the file's contents atomically.
void write_file(const std::string& path, std::string_view text);

// Writes to standard output at once, adding no newline. Throws OutputError if that fails.
void print(std::string_view text);

// The bytes of a regular file. Throws an InputError that names it.
std::string read_whole_file(const std::string& path, std::size_t max_bytes);

namespace detail::inline of_base {
// Where an AtomicFile of this name is put. Unlike canonical(), this follows a link whose target does not
// exist yet. It stops at a descriptor: the file behind /dev/stdout is the shell's, and must not be replaced.
std::filesystem::path follow_links(std::filesystem::path path);
}  // namespace detail::inline of_base

}  // namespace ulpine
