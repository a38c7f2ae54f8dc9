#pragma once

#ifdef ULPINE_LIBZIP

#include <functional>
#include <vector>

#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/open_rows.hpp"

struct zip;

namespace ulpine::detail::inline of_table_input {

class ZipArchive {
public:
    // Refuses an archive whose members add up to more than the limit.
    explicit ZipArchive(const InputFile& file);

    const InputFile& file() const { return file_; }
    const std::vector<std::string>& names() const { return names_; }

    // Passes on a member's bytes, a piece at a time, until `take` returns false. Refuses a damaged member.
    void unpack(const std::string& name, const std::function<bool(std::string_view)>& take) const;

    // At most so many of a member's first bytes.
    std::string start_of(const std::string& name, std::size_t count) const;

private:
    const InputFile& file_;
    std::unique_ptr<zip, void (*)(zip*)> archive_{nullptr, nullptr};
    std::vector<std::string> names_;
};

std::unique_ptr<RowSource> open_workbook_rows(const ZipArchive& archive, const TableHints& hints);

}  // namespace ulpine::detail::inline of_table_input

#endif
