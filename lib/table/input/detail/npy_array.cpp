#include "lib/table/input/detail/npy_array.hpp"

#include <cstring>

#include "lib/table/input/detail/characters.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

using Shape = std::vector<std::size_t>;

constexpr std::size_t max_npy_row_bytes = 64 << 20;

[[noreturn]] void refuse_wide_npy() {
    throw InputError("has more than 100000 columns, or rows of more than 64 MB");
}

std::size_t npy_field_bytes(const NpyField& field) {
    std::size_t bytes = field.type.size;
    for (const std::size_t length : field.shape) {
        if (bytes > max_npy_row_bytes) break;
        bytes *= length;
    }
    if (bytes > max_npy_row_bytes) refuse_wide_npy();
    return bytes;
}

std::string utf8_of_latin1(std::string_view bytes) {
    std::string text;
    for (const char byte : bytes) {
        const auto code = static_cast<unsigned char>(byte);
        if (code >= 0x80) text += static_cast<char>(0xC0 | code >> 6);
        text += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
    }
    return text;
}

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

    Shape shape() {
        Shape lengths;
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
        fields(header.fields, "");
    }

    void fields(std::vector<NpyField>& all, const std::string& prefix) {
        if (std::ranges::count(prefix, '.') > 32) fail();
        items("[", "]", [&] {
            expect("(");
            const bool has_title = accept("(");
            if (has_title) {
                string();
                expect(",");
            }
            const std::string name = string();
            if (has_title) expect(")");
            expect(",");
            if (!trimmed(rest_).starts_with('[')) {
                const ElementType type = ElementType::from_numpy(string());
                all.push_back({name.empty() ? "" : prefix + name, type, accept(",") ? shape() : Shape()});
                return expect(")");
            }
            const std::size_t first = all.size();
            fields(all, prefix + name + ".");
            if (accept(",")) {
                // An array of records within a record is passed over.
                NpyField whole{"", {.kind = ElementType::Kind::other, .size = 0}, shape()};
                for (; all.size() > first; all.pop_back()) whole.type.size += npy_field_bytes(all.back());
                all.push_back(whole);
            }
            expect(")");
        });
    }

    std::string_view rest_;
};

// Column c of row r is at offsets_[c] + r * stride_.
class NpyColumns final : public BlockColumns {
public:
    NpyColumns(const std::string& name, const NpyHeader& header, FilePart part, int row_axis)
        : part_(std::move(part)), rows_(header.shape[row_axis]) {
        const std::size_t start = part_.begin + header.data_offset;
        if (header.structured) {
            lay_out_records(header.fields, start);
        } else {
            lay_out_matrix(name, header, start, row_axis);
        }
        const std::size_t first_row_end = offsets_.back() + types_.back().size;
        const std::size_t whole_rows =
            first_row_end > part_.end ? 0 : (part_.end - first_row_end) / stride_ + 1;
        set_extent(std::min(rows_, whole_rows), stride_ * (by_columns_ ? types_.size() : 1));
        blocks_.resize(by_columns_ ? types_.size() : 1);
        find_long_double_kind(std::min(rows_, whole_rows));
    }

private:
    void find_long_double_kind(std::size_t rows) {
        const auto is_long_double = [](const ElementType& type) {
            using Kind = ElementType::Kind;
            return type.size == 16 && (type.kind == Kind::extended || type.kind == Kind::floating);
        };
        if (rows == 0 || std::ranges::none_of(types_, is_long_double)) return;
        rows = std::clamp<std::size_t>((1 << 20) / (stride_ * blocks_.size()), 1, rows);
        std::vector<ArrayColumn> arrays(types_.size());
        NpyColumns::load(0, rows, arrays);
        std::erase_if(arrays, [&](const ArrayColumn& array) { return !is_long_double(array.type); });
        const ElementType::Kind kind = long_double_kind(arrays, rows);
        for (ElementType& type : types_) {
            if (is_long_double(type)) type.kind = kind;
        }
    }

    void lay_out_records(const std::vector<NpyField>& fields, std::size_t start) {
        std::vector<std::string> paths;
        for (const NpyField& field : fields) std::ranges::replace(paths.emplace_back(field.name), '.', '/');
        const std::vector<std::string> names = short_names(paths);
        for (std::size_t f = 0; f < fields.size(); ++f) {
            const NpyField& field = fields[f];
            const std::size_t width = field.shape.empty() ? 1 : field.shape[0];
            const bool is_padding = field.name.empty() || field.shape.size() > 1;
            // z.re is a name of its own, where pos.x may be x.
            const bool is_part = field.name.ends_with(".re") || field.name.ends_with(".im");
            for (std::size_t i = 0; !is_padding && i < width; ++i) {
                columns.push_back(InputColumn::from_heading(is_part ? field.name : names[f]));
                if (!field.shape.empty()) columns.back().component = static_cast<int>(i);
                types_.push_back(field.type);
                offsets_.push_back(start + stride_ + i * field.type.size);
            }
            stride_ += npy_field_bytes(field);
        }
    }

    void lay_out_matrix(const std::string& name, const NpyHeader& header, std::size_t start, int row_axis) {
        const ElementType type = header.fields[0].type;
        const std::size_t width = header.shape.size() == 2 ? header.shape[1 - row_axis] : 1;
        by_columns_ = header.fortran_order != (row_axis == 1);
        stride_ = by_columns_ ? type.size : width * type.size;
        columns = columns_called(name, width);
        types_.assign(width, type);
        for (std::size_t i = 0; i < width; ++i)
            offsets_.push_back(start + i * type.size * (by_columns_ ? rows_ : 1));
    }

    bool load(std::size_t first_row, std::size_t count, std::vector<ArrayColumn>& arrays) override {
        for (std::size_t i = 0; i < blocks_.size(); ++i)
            blocks_[i] = part_.file->read(offsets_[i] + first_row * stride_, count * stride_);
        for (std::size_t i = 0; i < arrays.size(); ++i) {
            const char* const data =
                by_columns_ ? blocks_[i].data() : blocks_[0].data() + (offsets_[i] - offsets_[0]);
            arrays[i] = {.data = data, .stride = static_cast<std::ptrdiff_t>(stride_), .type = types_[i]};
        }
        return true;
    }

    FilePart part_;
    std::size_t rows_;
    std::vector<ElementType> types_;
    std::vector<std::size_t> offsets_;
    std::size_t stride_ = 0;
    bool by_columns_ = false;  // each column is contiguous
    std::vector<std::string> blocks_;
};

// Refuses a header that gives no columns, or too many.
void check_npy_size(const NpyHeader& header) {
    std::size_t columns = 0;
    std::size_t row_bytes = 0;
    for (const NpyField& field : header.fields) {
        row_bytes += npy_field_bytes(field);
        if (header.structured && (field.name.empty() || field.shape.size() > 1)) continue;
        columns += field.shape.empty() ? 1 : field.shape[0];
    }
    if (columns == 0 || row_bytes == 0) throw InputError("holds an empty array");
    const std::size_t width = header.shape.size() == 2 ? std::ranges::min(header.shape) : 1;
    if (columns > max_array_width || width > max_array_width || row_bytes * width > max_npy_row_bytes)
        refuse_wide_npy();
}

}  // namespace

NpyHeader read_npy_header(const std::function<std::string(std::size_t)>& read) {
    const std::string start = read(12);
    if (start.size() < 12) throw InputError("is cut off in its header");
    if (!start.starts_with("\x93NUMPY")) throw InputError("is not a NumPy array");
    const int version = static_cast<unsigned char>(start[6]);
    if (version < 1 || version > 3)
        throw InputError("has .npy version " + std::to_string(version) + "; 1 to 3 can be read");
    const std::size_t text_offset = version == 1 ? 10 : 12;
    std::size_t length = 0;
    for (std::size_t i = text_offset; i-- > 8;) length = 256 * length + static_cast<unsigned char>(start[i]);
    const std::string bytes = read(text_offset + std::min(length, max_npy_row_bytes));
    if (bytes.size() < text_offset + length) throw InputError("is cut off in its header");
    const std::string text = bytes.substr(text_offset);
    NpyHeader header = NpyHeaderParser(version < 3 ? utf8_of_latin1(text) : text).parse();
    header.data_offset = text_offset + length;
    check_npy_size(header);
    return header;
}

StoredArray npy_array(const std::string& path, const NpyHeader& header,
                      const std::function<FilePart()>& contents) {
    const bool is_other = !header.structured && header.fields[0].type.kind == ElementType::Kind::other;
    return {
        .path = path,
        .shape = header.shape,
        .has_records = header.structured,
        .open =
            [=](int row_axis) { return one_group<NpyColumns>(leaf_of(path), header, contents(), row_axis); },
        .complaint = is_other ? "holds neither numbers nor text" : ""};
}

std::string first_npy_element(const NpyHeader& header, const std::string& bytes) {
    const ElementType type = header.fields[0].type;
    if (header.structured || bytes.size() < header.data_offset + type.size) return "";
    Cell cell;
    ArrayColumn{.data = &bytes[header.data_offset], .type = type}.read(0, cell);
    return text_of(cell);
}

}  // namespace ulpine::detail::inline of_table_input
