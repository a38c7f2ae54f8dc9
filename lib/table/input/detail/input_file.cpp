#include "lib/table/input/detail/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "precision/errors.hpp"

namespace ulpine::detail::inline of_table_input {

InputFile::InputFile(std::string name, std::string path, int descriptor)
    : name_(std::move(name)), path_(std::move(path)), descriptor_(descriptor) {}

InputFile::InputFile(InputFile&& other) noexcept
    : name_(std::move(other.name_)),
      path_(std::move(other.path_)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      size_(other.size_),
      temporary_(std::exchange(other.temporary_, false)) {}

InputFile::~InputFile() {
    unlink_if_temporary();
    if (descriptor_ >= 0) ::close(descriptor_);
}

InputFile InputFile::open(const std::string& path) {
    const bool standard_input = path == "-";
    InputFile file(standard_input ? "standard input" : path, path, -1);
    file.descriptor_ = standard_input ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    struct stat status {};
    if (file.descriptor_ < 0 || ::fstat(file.descriptor_, &status) != 0) file.refuse_with_errno("opened");
    if (S_ISDIR(status.st_mode)) file.refuse("is a folder, not a file");
    if (S_ISCHR(status.st_mode) && !standard_input && ::isatty(file.descriptor_) == 0) {
        file.refuse("is a device, not a file");
    }
    if (standard_input || !S_ISREG(status.st_mode)) return file.spooled();
    file.size_ = static_cast<std::size_t>(status.st_size);
    return file;
}

InputFile InputFile::temporary(const std::string& name) {
    const char* const variable = std::getenv("TMPDIR");
    const std::string folder = variable != nullptr && *variable != '\0' ? variable : "/tmp";
    InputFile file(name, folder + "/ulpine-XXXXXX", -1);
    file.descriptor_ = ::mkostemp(file.path_.data(), O_CLOEXEC);
    if (file.descriptor_ < 0) file.refuse_with_errno("copied to " + folder + " (set TMPDIR)");
    file.temporary_ = true;
    return file;
}

InputFile InputFile::spooled() const {
    InputFile copy = temporary(name_);
    std::string block(1 << 16, '\0');
    for (;;) {
        const ssize_t count = ::read(descriptor_, block.data(), block.size());
        if (count == 0) return copy;
        if (count < 0 && errno != EINTR) refuse_with_errno("read");
        if (count < 0) continue;
        const std::string_view bytes(block.data(), static_cast<std::size_t>(count));
        // Only HDF5 and matio need a path, and what starts as plain text is for neither.
        const bool first = copy.size_ == 0;
        if (first && bytes[0] != '\x89' && bytes[0] != '\0' && bytes[0] != 'M') copy.unlink_if_temporary();
        copy.append(bytes);
    }
}

std::size_t InputFile::read(std::size_t offset, std::size_t count, char* into) const {
    count = std::min(count, size_ - std::min(offset, size_));
    for (std::size_t done = 0; done < count;) {
        const ssize_t got =
            ::pread(descriptor_, into + done, count - done, static_cast<off_t>(offset + done));
        if (got == 0) refuse("became shorter while it was being read");
        if (got < 0 && errno != EINTR) refuse_with_errno("read");
        if (got > 0) done += static_cast<std::size_t>(got);
    }
    return count;
}

std::string InputFile::read(std::size_t offset, std::size_t count) const {
    std::string bytes(std::min(count, size_), '\0');
    bytes.resize(read(offset, bytes.size(), bytes.data()));
    return bytes;
}

void InputFile::append(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) refuse_with_errno("copied to a temporary file (set TMPDIR)");
        bytes.remove_prefix(static_cast<std::size_t>(written));
        size_ += static_cast<std::size_t>(written);
    }
}

void InputFile::unlink_if_temporary() {
    if (std::exchange(temporary_, false)) ::unlink(path_.c_str());
}

void InputFile::refuse(const std::string& complaint) const { throw InputError(name_ + " " + complaint); }

void InputFile::refuse_with_errno(const std::string& action) const {
    const std::string cause = std::generic_category().message(errno);
    refuse("cannot be " + action + ": " + cause);
}

}  // namespace ulpine::detail::inline of_table_input
