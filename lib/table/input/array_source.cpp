#include "lib/table/input/array_source.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

#include "lib/table/input/detail/characters.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

using ElementBytes = std::array<char, 16>;  // little-endian, padded with zeros

template <class T>
T element_as(const ElementBytes& bytes) {
    T value;
    std::memcpy(&value, bytes.data(), sizeof value);
    return value;
}

// Taken apart here, since not every processor has this type.
struct X87Fields {
    explicit X87Fields(const ElementBytes& bytes) {
        const auto pattern = element_as<unsigned __int128>(bytes);
        significand = static_cast<std::uint64_t>(pattern);
        exponent = static_cast<int>(pattern >> 64 & 0x7fff);
        negative = (pattern >> 79 & 1) != 0;
    }

    // The leading bit is stored, and so must agree with the exponent.
    bool is_valid() const { return (significand >> 63 != 0) == (exponent != 0); }

    long double value() const {
        if (!is_valid() || (exponent == 0x7fff && significand << 1 != 0)) return std::nanl("");
        const long double size =
            std::ldexp(static_cast<long double>(significand), std::max(exponent, 1) - 16446);
        return negative ? -size : size;
    }

    std::uint64_t significand;
    int exponent;
    bool negative;
};

ElementBytes little_endian_bytes(const char* data, const ElementType& type) {
    ElementBytes bytes{};
    std::memcpy(bytes.data(), data, type.size);
    if (type.big_endian) std::reverse(bytes.begin(), bytes.begin() + type.size);
    return bytes;
}

float from_binary16(std::uint16_t bits) {
    const int exponent = bits >> 10 & 31;
    const int fraction = bits & 1023;
    float size =
        std::ldexp(static_cast<float>(exponent == 0 ? 2 * fraction : 1024 + fraction), exponent - 25);
    if (exponent == 31) size = fraction == 0 ? HUGE_VALF : std::numeric_limits<float>::quiet_NaN();
    return bits >> 15 != 0 ? -size : size;
}

template <class T>
void set_floating(T value, int bits, Cell& cell) {
    cell.value = value;
    cell.bits = bits;
    if (__builtin_isfinite(value)) return;
    cell.kind = Cell::Kind::non_finite;
    cell.text = __builtin_isnan(value) ? "NaN" : value > 0 ? "inf" : "-inf";
}

void read_binary_element(const char* data, const ElementType& type, Cell& cell) {
    using Kind = ElementType::Kind;
    const ElementBytes bytes = little_endian_bytes(data, type);
    cell.kind = Cell::Kind::binary;
    cell.bits = 0;
    if (type.kind == Kind::unsigned_integer) {
        cell.value = element_as<std::uint64_t>(bytes);
    } else if (type.kind == Kind::signed_integer) {
        const auto unused = 64 - 8 * type.size;
        cell.value = static_cast<std::int64_t>(element_as<std::uint64_t>(bytes) << unused) >> unused;
    } else if (type.kind == Kind::extended) {
        set_floating(X87Fields(bytes).value(), 64, cell);
    } else if (type.size == 8) {
        set_floating(element_as<double>(bytes), 53, cell);
    } else if (type.size == 4) {
        set_floating(element_as<float>(bytes), 24, cell);
    } else if (type.size == 2) {
        set_floating(from_binary16(element_as<std::uint16_t>(bytes)), 11, cell);
    } else {
        set_floating(element_as<Binary128>(bytes), 113, cell);
    }
}

// Numbers are ASCII; any other character becomes a question mark.
std::string ascii_of_utf32(const char* data, const ElementType& type) {
    std::string text;
    for (std::size_t i = 0; i + 4 <= type.size; i += 4) {
        std::uint32_t code = 0;
        std::memcpy(&code, data + i, 4);
        if (type.big_endian) code = __builtin_bswap32(code);
        if (code == 0) break;
        text += code < 128 ? static_cast<char>(code) : '?';
    }
    return text;
}

}  // namespace

ElementType ElementType::from_numpy(std::string_view description) {
    if (description.find('O') == 1)
        throw InputError("holds Python objects; convert them to floats or strings");
    std::string_view rest = description.substr(std::min<std::size_t>(2, description.size()));
    const std::string_view digits = take_digits(rest);
    if (digits.empty() || digits.size() > 7) {
        throw InputError("has the unknown element type '" + detail::excerpt(description) + "'");
    }
    ElementType type{
        .kind = Kind::other, .size = std::stoul(std::string(digits)), .big_endian = description[0] == '>'};
    const char letter = description[1];
    const bool word_sized = type.size == 1 || type.size == 2 || type.size == 4 || type.size == 8;
    if (letter == 'c')
        throw InputError("holds complex numbers; save the real and imaginary parts as columns");
    if (letter == 'f' && word_sized && type.size > 1) type.kind = Kind::floating;
    if (letter == 'f' && type.size == 12) type.kind = Kind::extended;
    if (letter == 'f' && type.size == 16) type.kind = LDBL_MANT_DIG == 64 ? Kind::extended : Kind::floating;
    if (letter == 'i' && word_sized) type.kind = Kind::signed_integer;
    if ((letter == 'u' || letter == 'b') && word_sized) type.kind = Kind::unsigned_integer;
    if (letter == 'S') type.kind = Kind::bytes;
    if (letter == 'U') type = {.kind = Kind::unicode, .size = 4 * type.size, .big_endian = type.big_endian};
    return type;
}

ElementType::Kind detail::long_double_kind(const std::vector<ArrayColumn>& arrays, std::size_t rows) {
    long x87_advantage = 0;  // in how far the exponents are from that of 1
    for (const ArrayColumn& array : arrays) {
        for (std::size_t row = 0; row < rows; ++row) {
            const char* const element = array.data + static_cast<std::ptrdiff_t>(row) * array.stride;
            const ElementBytes bytes = little_endian_bytes(element, array.type);
            const X87Fields fields(bytes);
            if (!fields.is_valid()) return ElementType::Kind::floating;
            const auto binary128_exponent =
                static_cast<int>(element_as<unsigned __int128>(bytes) >> 112 & 0x7fff);
            if (fields.significand != 0)
                x87_advantage += std::abs(binary128_exponent - 16383) - std::abs(fields.exponent - 16383);
        }
    }
    return x87_advantage > 0 ? ElementType::Kind::extended : ElementType::Kind::floating;
}

void ArrayColumn::read(std::size_t row, Cell& cell) const {
    if (type.kind == ElementType::Kind::other) {
        cell.kind = Cell::Kind::empty;
        return;
    }
    const char* const element = data + static_cast<std::ptrdiff_t>(row) * stride;
    if (type.kind == ElementType::Kind::bytes) {
        read_cell({element, ::strnlen(element, type.size)}, cell);
    } else if (type.kind == ElementType::Kind::unicode) {
        read_cell(ascii_of_utf32(element, type), cell);
    } else {
        read_binary_element(element, type, cell);
    }
}

ArraySource::ArraySource(TableLayout layout, std::vector<ArrayColumn> arrays, std::size_t rows)
    : ArraySource(std::move(layout), rows, rows, rows) {
    if (arrays.size() != arrays_.size()) throw InputError(layout_.name + " needs one array for each column");
    arrays_ = std::move(arrays);
}

ArraySource::ArraySource(TableLayout layout, std::size_t rows, std::size_t complete_rows,
                         std::size_t block_rows)
    : layout_(std::move(layout)),
      arrays_(layout_.columns.size()),
      rows_(rows),
      complete_rows_(complete_rows),
      block_rows_(std::max<std::size_t>(block_rows, 1)) {}

bool ArraySource::next(InputRow& row) {
    if (next_row_ >= rows_ || next_row_ > complete_rows_) return false;
    const std::size_t index = next_row_++;
    row.number = static_cast<long>(next_row_);
    row.line = 0;
    row.cells.resize(arrays_.size());
    row.fault = index == complete_rows_ ? "is cut off" : "";
    if (!row.fault.empty()) return true;
    if (index % block_rows_ == 0) load(index, std::min(block_rows_, complete_rows_ - index), arrays_);
    for (std::size_t i = 0; i < arrays_.size(); ++i) arrays_[i].read(index % block_rows_, row.cells[i]);
    return true;
}

bool is_transposed_table(std::size_t first_axis, std::size_t second_axis, std::size_t variables) {
    if (variables > 0 && second_axis == variables + 1) return false;
    if (variables > 0 && first_axis == variables + 1 && second_axis > first_axis) return true;
    return first_axis > 1 && first_axis < second_axis;
}

}  // namespace ulpine
