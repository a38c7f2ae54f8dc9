#include "lib/base/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <tuple>
#include <utility>

#include "lib/base/descriptor.hpp"
#include "lib/base/text.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

constexpr std::size_t write_buffer_size = 1 << 16;
constexpr const char* own_descriptors = "/proc/self/fd/";

std::filesystem::path folder_of(const std::filesystem::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

bool names_own_descriptor(const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::is_symlink(path, ignored) &&
           std::filesystem::equivalent(folder_of(path), own_descriptors, ignored);
}

// Offers hidden names beside `target` to `create` until one is free. Empty, with errno set, on failure.
template <class Create>
std::string claim_draft_name(const std::string& target, Create create) {
    static std::atomic<unsigned> counter;
    const std::string prefix = (folder_of(target) / ".ulpine-").string() + std::to_string(::getpid()) + "-";
    while (true) {
        std::string name = prefix + std::to_string(counter++) + ".tmp";
        if (create(name.c_str()) >= 0) return name;
        if (errno != EEXIST) return {};
    }
}

// Makes the rename survive a power cut. The file is in place already, so a failure is no error.
void sync_folder(const std::filesystem::path& folder) {
    const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) return;
    ::fsync(descriptor);
    ::close(descriptor);
}

}  // namespace

std::filesystem::path detail::follow_links(std::filesystem::path path) {
    constexpr int max_links = 40;  // the kernel's limit, so stat() reports a loop
    std::error_code error;
    for (int link = 0; link < max_links && !names_own_descriptor(path); ++link) {
        const std::filesystem::path next = std::filesystem::read_symlink(path, error);
        if (error) break;
        path = folder_of(path) / next;
    }
    return path;
}

AtomicFile::AtomicFile(std::string path, Draft draft) : path_(std::move(path)) {
    if (path_.empty()) throw OutputError("cannot write a file with an empty name");
    open(draft);
    if (descriptor_ < 0) fail(errno);
    terminal_ = ::isatty(descriptor_) != 0;
}

AtomicFile::~AtomicFile() { discard(); }

void AtomicFile::open(Draft draft) {
    const std::filesystem::path target = detail::follow_links(path_);
    if (path_ == "-" || names_own_descriptor(target)) {
        std::fflush(stdout);
        const int shared = path_ == "-" ? STDOUT_FILENO : std::stoi(target.filename());
        descriptor_ = ::fcntl(shared, F_DUPFD_CLOEXEC, 0);
        return;
    }
    struct stat earlier {};
    const bool exists = ::stat(target.c_str(), &earlier) == 0;
    if (!exists && errno != ENOENT) fail(errno);
    if (exists && !S_ISREG(earlier.st_mode)) {
        descriptor_ = ::open(target.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
        return;
    }
    // Renaming needs only the folder's permission, but a read-only file is meant to stay.
    if (exists && ::access(target.c_str(), W_OK) != 0) fail(errno);
    target_ = std::filesystem::absolute(target);
    open_draft(draft);
    if (exists) {  // as far as the file system and our rights allow
        if (::fchown(descriptor_, earlier.st_uid, earlier.st_gid) !=
            0)  // only the owner is out of a member's reach
            std::ignore = ::fchown(descriptor_, ::geteuid(), earlier.st_gid);
        ::fchmod(descriptor_, earlier.st_mode & 0777);
    }
}

void AtomicFile::open_draft(Draft draft) {
    if (draft == Draft::anonymous && ::access(own_descriptors, X_OK) == 0) {
        descriptor_ = ::open(folder_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
        if (descriptor_ >= 0) return;  // network file systems mostly lack O_TMPFILE
    }
    draft_path_ = claim_draft_name(target_, [this](const char* name) {
        return descriptor_ = ::open(name, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    });
    if (draft_path_.empty()) fail(errno);
}

void AtomicFile::write(std::string_view bytes) {
    require_open();
    buffer_ += bytes;
    if (terminal_ || buffer_.size() >= write_buffer_size) flush();
}

void AtomicFile::flush() {
    if (const int error = write_fully(descriptor_, buffer_)) fail(error);
    buffer_.clear();
}

void AtomicFile::commit() {
    require_open();
    flush();
    if (target_.empty()) return discard();
    if (::fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
    if (draft_path_.empty()) {  // a link cannot replace a file, so the draft first gets a name
        const std::string source = own_descriptors + std::to_string(descriptor_);
        draft_path_ = claim_draft_name(target_, [&](const char* name) {
            return ::linkat(AT_FDCWD, source.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW);
        });
        if (draft_path_.empty()) fail(errno);
    }
    if (::close(std::exchange(descriptor_, -1)) != 0) fail(errno);
    if (::rename(draft_path_.c_str(), target_.c_str()) != 0) fail(errno);
    draft_path_.clear();
    sync_folder(folder_of(target_));
}

void AtomicFile::commit(std::string_view bytes) {
    write(bytes);
    commit();
}

void AtomicFile::discard() noexcept {
    if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
    if (!draft_path_.empty()) ::unlink(draft_path_.c_str());
    draft_path_.clear();
}

void AtomicFile::require_open() const {
    if (descriptor_ < 0) throw OutputError("cannot write '" + printable(path_) + "': it is closed already");
}

void AtomicFile::fail(int error) {
    discard();  // so that a file with a hole in it can never be committed
    throw_output_error(path_, error);
}

void write_file(const std::string& path, std::string_view text) { AtomicFile(path).commit(text); }

void print(std::string_view text) {
    std::fflush(stdout);
    if (const int error = write_fully(STDOUT_FILENO, text)) throw_output_error("-", error);
}

std::string read_whole_file(const std::string& path, std::size_t max_bytes) {
    std::error_code failure;
    const auto status = std::filesystem::status(path, failure);
    if (failure) throw InputError(path + ": cannot be read: " + failure.message());
    if (!is_regular_file(status)) throw InputError(path + ": is not a regular file");
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    const std::streamoff size = file.tellg();
    if (size < 0) throw InputError(path + ": cannot be read: " + std::strerror(errno));
    if (static_cast<std::size_t>(size) > max_bytes)
        throw InputError(path + ": is larger than the limit of " + std::to_string(max_bytes >> 20) + " MiB");
    std::string bytes(size, '\0');
    if (!file.seekg(0).read(bytes.data(), size)) throw InputError(path + ": cannot be read to its end");
    return bytes;
}

}  // namespace ulpine
