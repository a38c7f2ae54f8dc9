// A .npz file is a zip archive of .npy files. Those that the table needs are unpacked to a temporary file.

#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/shared_library.hpp"

#ifdef ULPINE_LIBZIP

#include <algorithm>

#include "lib/table/input/detail/npy_array.hpp"
#include "lib/table/input/detail/zip_archive.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

std::unique_ptr<RowSource> open_npz_rows(const ZipArchive& archive, const TableHints& hints) {
    const auto copy = std::make_shared<InputFile>(InputFile::temporary(archive.file().name()));
    copy->unlink_if_temporary();
    std::map<std::string, FilePart> unpacked;
    const auto contents_of = [&](const std::string& member) {
        const auto [part, is_new] = unpacked.try_emplace(member, FilePart{copy, copy->size()});
        if (!is_new) return part->second;
        archive.unpack(member, [&](std::string_view piece) {
            copy->append(piece);
            return true;
        });
        part->second.end = copy->size();
        return part->second;
    };
    ArrayCatalog catalog{.format = "NumPy archive"};
    for (const std::string& member : archive.names()) {
        if (!member.ends_with(".npy")) continue;
        const std::string path = member.substr(0, member.size() - 4);
        const std::string start = archive.start_of(member, 1 << 16);  // damage here refuses the whole file
        try {
            const NpyHeader header = read_npy_header([&](std::size_t count) {
                return count <= start.size() ? start.substr(0, count) : archive.start_of(member, count);
            });
            if (is_solver_note(leaf_of(path)) &&
                std::ranges::all_of(header.shape, [](auto n) { return n == 1; }))
                catalog.notes.emplace(path, first_npy_element(header, start));
            catalog.add(npy_array(path, header, std::bind_front(contents_of, member)));
        } catch (const InputError& error) {
            // Saving all of SciPy's result stores None as an object, which is no damage.
            const std::string complaint = error.what();
            catalog.add(
                {.path = path, .complaint = complaint, .is_damaged = !complaint.starts_with("holds")});
        }
    }
    return open_catalog_rows(std::move(catalog), archive.file(), hints);
}

}  // namespace

std::unique_ptr<RowSource> open_zip_rows(const InputFile& file, const TableHints& hints) {
    const ZipArchive archive(file);
    if (std::ranges::count(archive.names(), "xl/workbook.xml") > 0) return open_workbook_rows(archive, hints);
    if (std::ranges::none_of(archive.names(), [](const std::string& name) { return name.ends_with(".npy"); }))
        file.refuse("is a zip archive, but neither .npz nor .xlsx; unpack it, or save the table as .csv");
    return open_npz_rows(archive, hints);
}

}  // namespace ulpine::detail::inline of_table_input

#else

std::unique_ptr<ulpine::RowSource> ulpine::detail::open_zip_rows(const InputFile& file, const TableHints&) {
    refuse_without_library(file, "a zip archive (.npz or .xlsx)", "libzip-dev");
}

#endif
