#include "lib/table/input/open_rows.hpp"

#include <array>

#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/formats.hpp"

namespace ulpine {
namespace {

using detail::InputFile;
using namespace std::string_view_literals;

// The signature stands at byte 0, or after a user block of 512 bytes times a power of two.
bool has_hdf5_signature(const InputFile& file) {
    for (std::size_t offset = 0; offset < file.size(); offset = std::max<std::size_t>(512, 2 * offset)) {
        if (file.read(offset, 8) == "\x89HDF\r\n\x1a\n") return true;
    }
    return false;
}

// Windows PowerShell redirects output as UTF-16. Surrogates can only be in remarks, so they are not paired.
InputFile utf8_copy_of_utf16(const InputFile& file, bool big_endian) {
    constexpr std::size_t block = 1 << 16;
    InputFile copy = InputFile::temporary(file.name());
    for (std::size_t offset = 2; offset < file.size(); offset += block) {
        const std::string bytes = file.read(offset, block);
        std::string text;
        for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
            unsigned code = static_cast<unsigned char>(bytes[i + (big_endian ? 1 : 0)]) |
                            static_cast<unsigned char>(bytes[i + (big_endian ? 0 : 1)]) << 8;
            if (code >= 0xD800 && code < 0xE000) code = '?';
            if (code >= 0x800) text += static_cast<char>(0xE0 | code >> 12);
            if (code >= 0x80) text += static_cast<char>((code >= 0x800 ? 0x80 : 0xC0) | (code >> 6 & 0x3F));
            text += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
        }
        copy.append(text);
    }
    return copy;
}

void refuse_other_binary_formats(const InputFile& file, std::string_view start) {
    constexpr std::array<std::array<std::string_view, 2>, 4> formats{{
        {"\x1f\x8b", "is compressed with gzip; pipe it through zcat and give - as the file"},
        {"Octave-1-", "is in Octave's binary format; save it with -v7 or -text"},
        {"PAR1", "is a Parquet file; save the table as .csv, .npy or HDF5"},
        {"\xD0\xCF\x11\xE0", "is an older or encrypted Excel workbook; save the table as .xlsx or .csv"},
    }};
    for (const auto& [signature, advice] : formats) {
        if (start.starts_with(signature)) file.refuse(std::string(advice));
    }
    if (start.find('\0') != std::string_view::npos)
        file.refuse("is binary, but not NumPy, HDF5, netCDF, MATLAB (version 5 or later) or Excel");
}

// An object, or a list of objects. A list of lists is read as text.
bool starts_as_json(std::string_view start) {
    take(start, "\xEF\xBB\xBF");
    std::string marks;
    for (const char c : start) {
        if (marks.size() < 3 && " \t\r\n"sv.find(c) == std::string_view::npos) marks += c;
    }
    return marks.starts_with("{\"") || marks == "[{\"";
}

// JSON has no comments, and as text it would get a message that misleads.
void refuse_json_after_comments(const InputFile& file, std::string_view start) {
    while ((start.starts_with("//") || start.starts_with('#') || start.starts_with("```")) &&
           start.find('\n') != std::string_view::npos)
        start.remove_prefix(start.find('\n') + 1);
    if (starts_as_json(start)) file.refuse("is not valid JSON: remove the comments before it");
}

bool starts_as_octave(std::string_view start) {
    const std::size_t name = start.find("# name: ");
    const std::size_t end = start.find_first_of("\r\n", name);
    return end != std::string_view::npos && trimmed(start.substr(end)).starts_with("# type: ");
}

std::unique_ptr<RowSource> open_by_contents(InputFile file, const TableHints& hints) {
    if (file.size() == 0) file.refuse("is empty");
    if (has_hdf5_signature(file)) return detail::open_hdf5_rows(file, hints);
    const std::string start = file.read(0, 512);
    if (start.size() >= 128 && (start.substr(124, 4) == "\0\1IM"sv || start.substr(124, 4) == "\1\0MI"sv))
        return detail::open_matlab_rows(file, hints);
    file.unlink_if_temporary();
    if (start.starts_with("PK\3\4")) return detail::open_zip_rows(file, hints);
    if (start.starts_with("CDF\1") || start.starts_with("CDF\2") || start.starts_with("CDF\5"))
        return detail::open_netcdf_rows(file, hints);
    if (start.starts_with("\x93NUMPY")) return detail::open_npy_rows(std::move(file), hints);
    if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF")) {
        return open_by_contents(utf8_copy_of_utf16(file, start[0] == '\xFE'), hints);
    }
    refuse_other_binary_formats(file, start);
    if (starts_as_json(start)) return detail::open_json_rows(file, hints);
    refuse_json_after_comments(file, start);
    if (starts_as_octave(start)) return detail::open_octave_rows(std::move(file), hints);
    return detail::open_text_rows(std::move(file), hints);
}

}  // namespace

std::unique_ptr<RowSource> open_rows(const std::string& path, const TableHints& hints) {
    return open_by_contents(InputFile::open(path), hints);
}

}  // namespace ulpine
