#include "lib/table/output/row_spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "lib/base/descriptor.hpp"

namespace ulpine {
namespace {

std::FILE* open_nameless_file(std::filesystem::path beside) {
    std::error_code error;
    if (beside.empty()) beside = std::filesystem::temp_directory_path(error) / "";
    std::string name = beside.replace_filename(".ulpine-XXXXXX");
    const int descriptor = error ? -1 : ::mkostemp(name.data(), O_CLOEXEC);
    if (descriptor < 0) return std::tmpfile();  // a link or a pipe in a read-only folder
    ::unlink(name.c_str());
    return ::fdopen(descriptor, "rb");
}

}  // namespace

RowSpool::RowSpool(const std::string& path)
    : name_(path.empty() ? "a temporary file in TMPDIR" : path),
      file_(open_nameless_file(path), std::fclose) {
    if (!file_) throw_output_error(name_, errno);
}

void RowSpool::add(const std::vector<std::string>& cells) {
    const auto add_size = [&](std::size_t size) {  // as bytes that add up, since most cells are short
        buffer_.append(size / 255, '\xff').push_back(static_cast<char>(size % 255));
    };
    add_size(cells.size());
    for (const std::string& cell : cells) {
        add_size(cell.size());
        buffer_ += cell;
    }
    ++row_count_;
    if (buffer_.size() >= 1 << 16) flush();
}

void RowSpool::replay(const std::function<void(std::vector<std::string>&)>& visit) {
    flush();
    if (std::fseek(file_.get(), 0, SEEK_SET) != 0) throw_output_error(name_, errno);
    const auto read = [&](void* destination, std::size_t bytes) {
        if (std::fread(destination, 1, bytes, file_.get()) != bytes) throw_output_error(name_, EIO);
    };
    const auto read_size = [&] {
        std::size_t size = 0;
        for (unsigned char part = 255; part == 255; size += part) read(&part, 1);
        return size;
    };
    std::vector<std::string> cells;
    for (std::size_t row = 0; row < row_count_; ++row) {
        cells.resize(read_size());
        for (std::string& cell : cells) {
            cell.resize(read_size());
            read(cell.data(), cell.size());
        }
        visit(cells);
    }
}

void RowSpool::flush() {
    if (const int error = write_fully(::fileno(file_.get()), buffer_)) throw_output_error(name_, error);
    buffer_.clear();
}

}  // namespace ulpine
