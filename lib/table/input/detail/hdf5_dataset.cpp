#include "lib/table/input/detail/hdf5_dataset.hpp"

#ifdef ULPINE_HDF5_PATH

#include <array>
#include <cstring>

#include "lib/table/input/detail/characters.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr std::size_t max_hdf5_text_bytes = 1 << 20;

std::string take_hdf5_text(char* text) {
    std::string copy = text != nullptr ? text : "";
    H5free_memory(text);
    return copy;
}

// The first of the attributes that holds `count` texts, or one text with that many between commas.
std::vector<std::string> texts_for_columns(hid_t dataset, std::initializer_list<const char*> names,
                                           std::size_t count) {
    for (const char* const name : names) {
        std::vector<std::string> texts = text_attribute(dataset, name);
        for (std::size_t comma = 0; texts.size() < count && !texts.empty() &&
                                    (comma = texts.back().find(',')) != std::string::npos;) {
            std::string rest = texts.back().substr(comma + 1);
            texts.back().resize(comma);
            texts.push_back(std::move(rest));
        }
        if (texts.size() == count) return texts;
    }
    return {};
}

Hdf5Handle hdf5_binary128_type() {
    Hdf5Handle type(H5Tcopy(H5T_IEEE_F64LE));
    H5Tset_size(type, 16);
    H5Tset_precision(type, 128);
    H5Tset_fields(type, 127, 112, 15, 0, 112);
    H5Tset_ebias(type, 16383);
    return type;
}

// The narrowest type in memory that holds the stored one exactly.
std::pair<Hdf5Handle, ElementType> memory_type_for(hid_t stored) {
    using Kind = ElementType::Kind;
    const auto native = [](hid_t type, Kind kind) {
        return std::pair(Hdf5Handle(H5Tcopy(type)), ElementType{.kind = kind, .size = H5Tget_size(type)});
    };
    const H5T_class_t kind = H5Tget_class(stored);
    if (kind == H5T_STRING && H5Tget_size(stored) <= max_hdf5_text_bytes) return native(stored, Kind::bytes);
    // h5py's booleans are an enumeration, and Julia's a field of bits.
    if ((kind == H5T_ENUM || kind == H5T_BITFIELD) && H5Tget_size(stored) == 1)
        return native(stored, Kind::signed_integer);
    if (kind == H5T_INTEGER) {
        return H5Tget_sign(stored) == H5T_SGN_NONE ? native(H5T_NATIVE_UINT64, Kind::unsigned_integer)
                                                   : native(H5T_NATIVE_INT64, Kind::signed_integer);
    }
    std::size_t exponent_place = 0, fraction_bits = 0;
    if (kind != H5T_FLOAT ||
        H5Tget_fields(stored, nullptr, &exponent_place, nullptr, nullptr, &fraction_bits) < 0) {
        return native(H5T_NATIVE_CHAR, Kind::other);
    }
    if (fraction_bits <= 23) return native(H5T_NATIVE_FLOAT, Kind::floating);
    if (fraction_bits <= 52) return native(H5T_NATIVE_DOUBLE, Kind::floating);
    const bool is_x87 = fraction_bits == 64 && exponent_place == 64 && H5Tget_size(stored) <= 16;
    if (is_x87 && H5Tget_order(stored) == H5T_ORDER_LE) return native(stored, Kind::extended);
    return native(hdf5_binary128_type(), Kind::floating);
}

// A dataset, or one member of a dataset of records.
class Hdf5Columns final : public BlockColumns {
public:
    Hdf5Columns(Hdf5Handle dataset, hid_t stored_type, const std::string& name, bool is_member, int row_axis);

private:
    void take_member(hid_t stored_type, const std::string& name);
    void take_dataset(const std::string& name, std::size_t width);
    void replace_pointers_with_text(std::size_t elements);
    bool load(std::size_t first_row, std::size_t count, std::vector<ArrayColumn>& arrays) override;

    Hdf5Handle dataset_;
    Hdf5Handle memory_type_{H5I_INVALID_HID};
    ElementType type_;
    bool variable_text_;
    int row_axis_;
    std::string block_;
    std::size_t element_bytes_ = 0;  // in block_
};

Hdf5Columns::Hdf5Columns(Hdf5Handle dataset, hid_t stored_type, const std::string& name, bool is_member,
                         int row_axis)
    : dataset_(std::move(dataset)), variable_text_(H5Tis_variable_str(stored_type) > 0), row_axis_(row_axis) {
    std::array<hsize_t, 2> shape{1, 1};
    H5Sget_simple_extent_dims(Hdf5Handle(H5Dget_space(dataset_)), shape.data(), nullptr);
    if (is_member) {
        take_member(stored_type, name);
    } else {
        std::tie(memory_type_, type_) = memory_type_for(stored_type);
        take_dataset(name, shape[1 - row_axis]);
    }
    set_extent(shape[row_axis], columns.size() * type_.size);
}

void Hdf5Columns::take_member(hid_t stored_type, const std::string& name) {
    hsize_t length = 1;
    const bool is_vector = H5Tget_class(stored_type) == H5T_ARRAY && H5Tget_array_ndims(stored_type) == 1;
    if (is_vector) H5Tget_array_dims2(stored_type, &length);
    const Hdf5Handle element(is_vector ? H5Tget_super(stored_type) : H5Tcopy(stored_type));
    std::tie(memory_type_, type_) = memory_type_for(element);
    if (type_.kind == ElementType::Kind::other ||
        (is_vector && (type_.kind == ElementType::Kind::bytes || length > 100'000)))
        return;
    if (is_vector) memory_type_ = Hdf5Handle(H5Tarray_create2(memory_type_, 1, &length));
    Hdf5Handle record(H5Tcreate(H5T_COMPOUND, length * type_.size));
    H5Tinsert(record, name.c_str(), 0, memory_type_);
    memory_type_ = std::move(record);
    columns = columns_called(name, length);
}

void Hdf5Columns::take_dataset(const std::string& name, std::size_t width) {
    columns = columns_called(name, width);
    const auto names = texts_for_columns(dataset_, {"columns", "column_names", "names", "labels"}, width);
    for (std::size_t i = 0; i < names.size(); ++i) columns[i] = InputColumn::from_heading(names[i]);
    auto units = texts_for_columns(dataset_, {"unit", "units"}, width);
    if (units.empty()) units = texts_for_columns(dataset_, {"unit", "units"}, 1);
    for (std::size_t i = 0; !units.empty() && i < width; ++i)
        columns[i].unit = trimmed(units[i % units.size()]);
    packing = Packing::from([&](const char* attribute) { return number_attribute(dataset_, attribute); });
}

void Hdf5Columns::replace_pointers_with_text(std::size_t elements) {
    std::vector<std::string> texts;
    element_bytes_ = 1;
    for (std::size_t i = 0; i < elements; ++i) {
        char* pointer = nullptr;
        std::memcpy(static_cast<void*>(&pointer), &block_[i * sizeof pointer], sizeof pointer);
        texts.push_back(take_hdf5_text(pointer));
        if (texts.back().size() > max_hdf5_text_bytes) texts.back() = "(a text of over 1 MB)";
        element_bytes_ = std::max(element_bytes_, texts.back().size());
    }
    block_.clear();
    for (const std::string& text : texts) block_.append(text).append(element_bytes_ - text.size(), '\0');
}

bool Hdf5Columns::load(std::size_t first_row, std::size_t count, std::vector<ArrayColumn>& arrays) {
    const Hdf5Lock lock;
    const std::size_t width = columns.size();
    std::array<hsize_t, 2> start{};
    std::array<hsize_t, 2> extent{width, width};
    start[row_axis_] = first_row;
    extent[row_axis_] = count;
    const Hdf5Handle place(H5Dget_space(dataset_));
    const Hdf5Handle memory(H5Screate_simple(H5Sget_simple_extent_ndims(place), extent.data(), nullptr));
    element_bytes_ = type_.size;
    block_.assign(count * width * type_.size, '\0');
    if (H5Sselect_hyperslab(place, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr) < 0 ||
        H5Dread(dataset_, memory_type_, memory, place, H5P_DEFAULT, block_.data()) < 0) {
        return false;
    }
    if (variable_text_) replace_pointers_with_text(count * width);
    point_into(block_.data(), count, row_axis_ == 0, {.kind = type_.kind, .size = element_bytes_}, arrays);
    return true;
}

}  // namespace

std::vector<std::string> text_attribute(hid_t owner, const char* name) {
    if (H5Aexists(owner, name) <= 0) return {};
    const Hdf5Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
    const Hdf5Handle type(H5Aget_type(attribute));
    const hssize_t count = H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute)));
    const std::size_t size = H5Tget_size(type);
    if (H5Tget_class(type) != H5T_STRING || count <= 0 || count * size > max_hdf5_text_bytes) return {};
    std::vector<std::string> texts;
    if (H5Tis_variable_str(type) > 0) {
        std::vector<char*> pointers(count);
        if (H5Aread(attribute, type, static_cast<void*>(pointers.data())) < 0) return {};
        for (char* const pointer : pointers) texts.push_back(take_hdf5_text(pointer));
    } else {
        std::string bytes(count * size, '\0');
        if (H5Aread(attribute, type, bytes.data()) < 0) return {};
        for (std::size_t i = 0; i < bytes.size(); i += size)
            texts.emplace_back(bytes, i, ::strnlen(&bytes[i], size));
    }
    return texts;
}

std::vector<double> number_attribute(hid_t owner, const char* name) {
    if (H5Aexists(owner, name) <= 0) return {};
    const Hdf5Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
    const hssize_t count = H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute)));
    if (count <= 0 || count > 1000) return {};
    std::vector<double> values(count);
    if (H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()) < 0) return {};
    return values;
}

std::string single_value_of(hid_t dataset_or_attribute) {
    const hid_t object = dataset_or_attribute;
    const bool is_dataset = H5Iget_type(object) == H5I_DATASET;
    const Hdf5Handle stored(is_dataset ? H5Dget_type(object) : H5Aget_type(object));
    const hssize_t count =
        H5Sget_simple_extent_npoints(Hdf5Handle(is_dataset ? H5Dget_space(object) : H5Aget_space(object)));
    // MATLAB stores text as an array of its codes.
    const bool is_codes =
        is_dataset && text_attribute(object, "MATLAB_class") == std::vector<std::string>{"char"};
    const auto [type, element] = memory_type_for(stored);
    if (count < 1 || count > (is_codes ? 1000 : 1) || element.kind == ElementType::Kind::other) return "";
    std::string bytes(count * element.size, '\0');
    const herr_t status = is_dataset ? H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data())
                                     : H5Aread(object, type, bytes.data());
    if (status < 0) return "";
    if (H5Tis_variable_str(type) > 0) {
        char* pointer = nullptr;
        std::memcpy(static_cast<void*>(&pointer), bytes.data(), sizeof pointer);
        return take_hdf5_text(pointer);
    }
    if (is_codes) {
        std::erase(bytes, '\0');
        return bytes;
    }
    Cell cell;
    ArrayColumn{.data = bytes.data(), .type = element}.read(0, cell);
    return text_of(cell);
}

bool is_column_type(hid_t stored) { return memory_type_for(stored).second.kind != ElementType::Kind::other; }

ColumnGroups hdf5_columns(hid_t file, const std::string& path, const std::string& name, int row_axis) {
    // A compressed chunk that does not fit the cache would be unpacked again for every block of rows.
    const Hdf5Handle access(H5Pcreate(H5P_DATASET_ACCESS));
    H5Pset_chunk_cache(access, 1009, 16 << 20, 1.0);
    const auto open_dataset = [&] { return Hdf5Handle(H5Dopen2(file, path.c_str(), access)); };
    const Hdf5Handle type(H5Dget_type(open_dataset()));
    if (H5Tget_class(type) != H5T_COMPOUND)
        return one_group<Hdf5Columns>(open_dataset(), type, name, false, row_axis);
    ColumnGroups members;
    for (int i = 0; i < H5Tget_nmembers(type); ++i) {
        members.push_back(
            std::make_unique<Hdf5Columns>(open_dataset(), Hdf5Handle(H5Tget_member_type(type, i)),
                                          take_hdf5_text(H5Tget_member_name(type, i)), true, 0));
        if (members.back()->columns.empty()) members.pop_back();
    }
    return members;
}

}  // namespace ulpine::detail::inline of_table_input

#endif
