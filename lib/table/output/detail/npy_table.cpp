// NumPy's format (numpy.lib.format): one structured array. Its header may hold no further keys, so the
// description follows as a second array, just as a second numpy.save to the open file would leave it.

#include <algorithm>
#include <bit>

#include "lib/base/atomic_file.hpp"
#include "lib/base/text.hpp"
#include "lib/table/output/detail/binary_rows.hpp"

namespace ulpine::detail::inline of_table_output {
namespace {

static_assert(std::endian::native == std::endian::little);

void append_little_endian(std::string& bytes, std::size_t value, int size) {
    for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> 8 * i);
}

// NumPy's strings are UTF-32, padded with zeros.
void append_utf32(std::string& bytes, std::string_view text, std::size_t length) {
    const std::size_t end = bytes.size() + 4 * length;
    while (!text.empty()) append_little_endian(bytes, take_character(text).code, 4);
    bytes.resize(end);
}

std::string npy_type(const BinaryField& field) {
    const char* kind = field.type == FieldType::text ? "'<U" : field.type == FieldType::int64 ? "'<i" : "'<f";
    return kind + std::to_string(field.size) + "'";
}

std::string python_string(std::string_view printable_text) {
    std::string literal = "'";
    for (const char byte : printable_text) {
        if (byte == '\'' || byte == '\\') literal += '\\';
        literal += byte;
    }
    return literal + "'";
}

std::string npy_header(const std::string& type, const std::string& shape) {
    constexpr std::size_t alignment = 64;
    std::string text = "{'descr': " + type + ", 'fortran_order': False, 'shape': " + shape + ", }";
    // The lowest version that serves: 2 allows a long header, and 3 UTF-8 too.
    const bool ascii = std::ranges::none_of(text, [](char byte) { return (byte & 0x80) != 0; });
    const char version = !ascii ? 3 : text.size() + alignment > 0xffff ? 2 : 1;
    const int length_size = version == 1 ? 2 : 4;
    std::string bytes = std::string("\x93NUMPY") + version + '\0';
    text.append(alignment - 1 - (bytes.size() + length_size + text.size()) % alignment, ' ') += '\n';
    append_little_endian(bytes, text.size(), length_size);
    return bytes + text;
}

class NpyTableWriter final : public TableWriter {
public:
    NpyTableWriter(const std::string& path, const TableHeader& header)
        : file_(path), spool_(path, header), description_(header.description()) {}

    void add_row(std::span<const std::string> cells) override { spool_.add_row(cells); }

    void note_failure(const std::string& cause) override {
        description_.insert(1, "\"failure\": " + json_string(cause) + ", ");
    }

    void commit() override {
        write_rows(spool_.fields());
        std::string bytes = npy_header("'<U" + std::to_string(description_.size()) + "'", "()");
        append_utf32(bytes, description_, description_.size());
        file_.commit(bytes);
    }

private:
    void write_rows(const std::vector<BinaryField>& fields) {
        const std::vector<std::string> names = distinct_names(fields);
        std::string record;
        for (std::size_t i = 0; i < fields.size(); ++i) {
            record += (i == 0 ? "[(" : ", (") + python_string(names[i]) + ", " + npy_type(fields[i]) + ")";
        }
        file_.write(npy_header(record + "]", "(" + std::to_string(spool_.row_count()) + ",)"));
        std::string bytes;
        spool_.replay([&](std::span<const std::string> cells) {
            bytes.clear();
            for (const BinaryField& field : fields) {
                if (field.type == FieldType::text) {
                    append_utf32(bytes, cells[field.column], field.size);
                } else {
                    field.encode(cells[field.column], bytes);
                }
            }
            file_.write(bytes);
        });
    }

    AtomicFile file_;
    BinaryRows spool_;
    std::string description_;
};

}  // namespace

std::unique_ptr<TableWriter> open_npy_table(const std::string& path, const TableHeader& header) {
    return std::make_unique<NpyTableWriter>(path, header);
}

}  // namespace ulpine::detail::inline of_table_output
