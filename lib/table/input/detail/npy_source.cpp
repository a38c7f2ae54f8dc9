// NumPy's .npy format, versions 1.0 to 3.0, as the documentation of numpy.lib.format gives it.

#include "lib/table/input/array_source.hpp"
#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/formats.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr std::size_t max_npy_columns = 100'000;
constexpr std::size_t max_npy_row_bytes = 64 << 20;

struct NpyField {
    std::string name;
    ElementType type;
    std::vector<std::size_t> shape;  // of a field that is itself an array
};

struct NpyHeader {
    std::vector<NpyField> fields;
    bool structured = false;
    bool fortran_order = false;
    std::vector<std::size_t> shape;
    std::size_t data_offset = 0;
};

// Reads the Python dictionary that describes the array. Its messages are to follow the file's name.
class NpyHeaderParser {
public:
    explicit NpyHeaderParser(std::string_view text) : rest_(text) {}

    NpyHeader parse() {
        NpyHeader header;
        items("{", "}", [&] {
            const std::string key = string();
            expect(":");
            if (key == "descr") {
                description(header);
            } else if (key == "shape") {
                header.shape = shape();
            } else if (key == "fortran_order") {
                header.fortran_order = accept("True");
                if (!header.fortran_order) expect("False");
            } else {
                fail();
            }
        });
        if (header.fields.empty()) fail();
        return header;
    }

private:
    [[noreturn]] void fail() const {
        throw InputError("has a .npy header that cannot be read at '" + excerpt(rest_) + "'");
    }

    bool accept(std::string_view token) {
        rest_ = trimmed(rest_);
        return take(rest_, token);
    }

    void expect(std::string_view token) {
        if (!accept(token)) fail();
    }

    template <class ReadItem>
    void items(std::string_view open, std::string_view close, const ReadItem& read_item) {
        expect(open);
        while (!accept(close)) {
            read_item();
            if (!accept(",")) return expect(close);
        }
    }

    std::string string() {
        const char quote = accept("'") ? '\'' : accept("\"") ? '"' : '\0';
        const std::size_t end = rest_.find(quote);
        if (quote == '\0' || end == std::string_view::npos) fail();
        std::string text(rest_.substr(0, end));
        rest_.remove_prefix(end + 1);
        return text;
    }

    std::vector<std::size_t> shape() {
        std::vector<std::size_t> lengths;
        items("(", ")", [&] {
            const std::string_view digits = take_digits(rest_);
            if (digits.empty() || digits.size() > 11) fail();
            lengths.push_back(std::stoul(std::string(digits)));
            accept("L");  // Python 2
        });
        return lengths;
    }

    void description(NpyHeader& header) {
        header.structured = trimmed(rest_).starts_with('[');
        if (!header.structured) {
            header.fields = {{.name = "", .type = ElementType::from_numpy(string()), .shape = {}}};
            return;
        }
        items("[", "]", [&] {
            NpyField& field = header.fields.emplace_back();
            expect("(");
            field.name = string();
            expect(",");
            field.type = ElementType::from_numpy(string());
            if (accept(",")) field.shape = shape();
            expect(")");
        });
    }

    std::string_view rest_;
};

NpyHeader read_npy_header(const InputFile& file) {
    const std::string start = file.read(0, 12);
    if (start.size() < 12) file.refuse("is cut off in its header");
    const int version = static_cast<unsigned char>(start[6]);
    if (version < 1 || version > 3)
        file.refuse("has .npy version " + std::to_string(version) + "; 1 to 3 can be read");
    const std::size_t text_offset = version == 1 ? 10 : 12;
    std::size_t length = 0;
    for (std::size_t i = text_offset; i-- > 8;) length = 256 * length + static_cast<unsigned char>(start[i]);
    if (text_offset + length > file.size()) file.refuse("is cut off in its header");
    try {
        NpyHeader header = NpyHeaderParser(file.read(text_offset, length)).parse();
        header.data_offset = text_offset + length;
        return header;
    } catch (const InputError& error) {
        file.refuse(error.what());
    }
}

// Where the elements are: column c of row r is at offsets[c] + r * stride.
struct NpyTable {
    TableLayout layout;
    std::vector<ElementType> types;
    std::vector<std::size_t> offsets;
    std::size_t stride = 0;
    std::size_t rows = 0;
    bool by_columns = false;  // each column is contiguous

    void add(InputColumn column, ElementType type, std::size_t offset, const InputFile& file) {
        if (types.size() == max_npy_columns || (types.size() + 1) * type.size > max_npy_row_bytes) {
            file.refuse("has more than 100000 columns, or rows of more than 64 MB");
        }
        layout.columns.push_back(std::move(column));
        types.push_back(type);
        offsets.push_back(offset);
    }
};

void lay_out_records(const NpyHeader& header, const InputFile& file, NpyTable& table) {
    if (header.shape.size() != 1) file.refuse("holds records in more than one dimension, not a table");
    table.rows = header.shape[0];
    for (const NpyField& field : header.fields) {
        if (field.shape.size() > 1) file.refuse("has a matrix in its field '" + excerpt(field.name) + "'");
        for (std::size_t i = 0; i < (field.shape.empty() ? 1 : field.shape[0]); ++i) {
            InputColumn column = InputColumn::from_heading(field.name);
            if (!field.shape.empty()) column.component = static_cast<int>(i);
            const bool padding = field.name.empty() && field.shape.empty();
            if (!padding) table.add(column, field.type, header.data_offset + table.stride, file);
            table.stride += field.type.size;
        }
    }
}

void lay_out_matrix(const NpyHeader& header, const InputFile& file, std::size_t variables, NpyTable& table) {
    if (header.shape.size() != 2) {
        file.refuse("holds an array of " + std::to_string(header.shape.size()) +
                    " dimensions; a table has two, with the time as one of its columns");
    }
    const ElementType type = header.fields[0].type;
    if (type.kind == ElementType::Kind::other) file.refuse("holds neither numbers nor text");
    const bool transposed = is_transposed_table(header.shape[0], header.shape[1], variables);
    const std::size_t columns = header.shape[transposed ? 0 : 1];
    table.rows = header.shape[transposed ? 1 : 0];
    table.by_columns = header.fortran_order != transposed;
    table.stride = table.by_columns ? type.size : columns * type.size;
    for (std::size_t i = 0; i < columns; ++i) {
        table.add({}, type, header.data_offset + i * type.size * (table.by_columns ? table.rows : 1), file);
    }
}

std::size_t complete_rows_of(const NpyTable& table, const InputFile& file) {
    const std::size_t first_row_end = table.offsets.back() + table.types.back().size;
    if (first_row_end > file.size()) return 0;
    return std::min(table.rows, (file.size() - first_row_end) / table.stride + 1);
}

// In ulpine's own files a second array follows, a single string.
std::string trailing_description(const InputFile& file, std::size_t offset) {
    const std::string bytes = file.read(offset, 1 << 20);
    const std::size_t start = bytes.find('\n', 10);
    if (!bytes.starts_with("\x93NUMPY") || start == std::string::npos) return "";
    std::string text;
    for (std::size_t i = start + 1; i < bytes.size(); i += 4) text += bytes[i];
    return text;
}

class NpySource final : public ArraySource {
public:
    NpySource(InputFile file, NpyTable table)
        : ArraySource(table.layout, table.rows, complete_rows_of(table, file),
                      (1 << 20) / (table.stride * (table.by_columns ? table.types.size() : 1))),
          file_(std::move(file)),
          table_(std::move(table)),
          blocks_(table_.by_columns ? table_.types.size() : 1) {}

private:
    void load(std::size_t first_row, std::size_t count, std::vector<ArrayColumn>& arrays) override {
        for (std::size_t i = 0; i < blocks_.size(); ++i) {
            blocks_[i] = file_.read(table_.offsets[i] + first_row * table_.stride, count * table_.stride);
        }
        for (std::size_t i = 0; i < arrays.size(); ++i) {
            const char* const data = table_.by_columns
                                         ? blocks_[i].data()
                                         : blocks_[0].data() + (table_.offsets[i] - table_.offsets[0]);
            arrays[i] = {
                .data = data, .stride = static_cast<std::ptrdiff_t>(table_.stride), .type = table_.types[i]};
        }
    }

    InputFile file_;
    NpyTable table_;
    std::vector<std::string> blocks_;
};

}  // namespace

std::unique_ptr<RowSource> open_npy_rows(InputFile file, const TableHints& hints) {
    const NpyHeader header = read_npy_header(file);
    NpyTable table;
    table.layout.name = file.name();
    table.layout.format = "NumPy array";
    if (header.structured) {
        lay_out_records(header, file, table);
        apply_stored_units(trailing_description(file, header.data_offset + table.rows * table.stride),
                           table.layout.columns);
    } else {
        lay_out_matrix(header, file, hints.variables.size(), table);
    }
    if (table.rows == 0 || table.types.empty() || table.stride == 0) file.refuse("holds an empty array");
    return std::make_unique<NpySource>(std::move(file), std::move(table));
}

}  // namespace ulpine::detail::inline of_table_input
