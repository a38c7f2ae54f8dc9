#include "lib/table/input/detail/zip_archive.hpp"

#ifdef ULPINE_LIBZIP

#include <fcntl.h>
#include <unistd.h>
#include <zip.h>

#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/shared_library.hpp"

#define ULPINE_ZIP(name) ULPINE_LOADED(ULPINE_LIBZIP, name)

namespace ulpine::detail::inline of_table_input {

ZipArchive::ZipArchive(const InputFile& file) : file_(file) {
    require_library(ULPINE_LIBZIP, file);
    const int descriptor = ::fcntl(file.descriptor(), F_DUPFD_CLOEXEC, 0);
    archive_ = {ULPINE_ZIP(zip_fdopen)(descriptor, 0, nullptr), ULPINE_ZIP(zip_discard)};
    if (!archive_) {
        ::close(descriptor);
        file.refuse("is a zip archive, as .npz and .xlsx files are, but is cut off or damaged");
    }
    const auto describe = ULPINE_ZIP(zip_stat_index);
    double unpacked = 0;
    for (zip_stat_t member; describe(archive_.get(), names_.size(), 0, &member) == 0;) {
        names_.emplace_back(member.name);
        unpacked += static_cast<double>(member.size);
    }
    refuse_if_too_large_unpacked(unpacked, file);
}

void ZipArchive::unpack(const std::string& name, const std::function<bool(std::string_view)>& take) const {
    const auto refuse = [&](const std::string& cause) {
        file_.refuse("has a member, " + excerpt(name) + ", that cannot be unpacked: " + cause);
    };
    zip_stat_t stated;
    if (ULPINE_ZIP(zip_stat)(archive_.get(), name.c_str(), 0, &stated) != 0) refuse("it is missing");
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member(
        ULPINE_ZIP(zip_fopen_index)(archive_.get(), stated.index, 0), ULPINE_ZIP(zip_fclose));
    if (!member) refuse(ULPINE_ZIP(zip_strerror)(archive_.get()));
    const auto read = ULPINE_ZIP(zip_fread);
    std::string block(1 << 16, '\0');
    // The library checks the sum of the bytes when it finds that there are no more.
    for (zip_uint64_t total = 0;;) {
        const zip_int64_t count = read(member.get(), block.data(), block.size());
        if (count < 0) refuse(ULPINE_ZIP(zip_file_strerror)(member.get()));
        total += count;
        if (total > stated.size) refuse("it is larger than the archive says");
        if (count == 0 || !take({block.data(), static_cast<std::size_t>(count)})) return;
    }
}

std::string ZipArchive::start_of(const std::string& name, std::size_t count) const {
    std::string bytes;
    unpack(name, [&](std::string_view piece) { return bytes.append(piece).size() < count; });
    return bytes.substr(0, count);
}

}  // namespace ulpine::detail::inline of_table_input

#endif
