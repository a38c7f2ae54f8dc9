#include "lib/table/input/detail/hdf5_dataset.hpp"

#ifdef ULPINE_READS_HDF5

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
    if (kind == H5T_INTEGER) {
        return H5Tget_sign(stored) == H5T_SGN_NONE ? native(H5T_NATIVE_UINT64, Kind::unsigned_integer)
                                                   : native(H5T_NATIVE_INT64, Kind::signed_integer);
    }
    std::size_t fraction_bits = 0;
    if (kind != H5T_FLOAT || H5Tget_fields(stored, nullptr, nullptr, nullptr, nullptr, &fraction_bits) < 0) {
        return native(H5T_NATIVE_CHAR, Kind::other);
    }
    if (fraction_bits <= 23) return native(H5T_NATIVE_FLOAT, Kind::floating);
    if (fraction_bits <= 52) return native(H5T_NATIVE_DOUBLE, Kind::floating);
    if (fraction_bits <= 64) return native(H5T_NATIVE_LDOUBLE, Kind::extended);
    return native(hdf5_binary128_type(), Kind::floating);
}

// Links to other files are not followed.
herr_t note_hard_link(hid_t /*group*/, const char* name, const H5L_info_t* link, void* paths) {
    if (link->type == H5L_TYPE_HARD) static_cast<std::vector<std::string>*>(paths)->emplace_back(name);
    return 0;
}

}  // namespace

std::vector<Hdf5Entry> list_hdf5_datasets(hid_t file) {
    std::vector<std::string> paths;
    H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note_hard_link, &paths);
    std::vector<Hdf5Entry> entries;
    for (const std::string& path : paths) {
        const Hdf5Handle object(H5Oopen(file, path.c_str(), H5P_DEFAULT));
        if (H5Iget_type(object) != H5I_DATASET) continue;
        const Hdf5Handle space(H5Dget_space(object));
        const Hdf5Handle type(H5Dget_type(object));
        const int rank = H5Sget_simple_extent_ndims(space);
        const bool compound = H5Tget_class(type) == H5T_COMPOUND;
        if (rank < 1 || rank > (compound ? 1 : 2) || H5Sget_simple_extent_npoints(space) <= 0) continue;
        if (!compound && memory_type_for(type).second.kind == ElementType::Kind::other) continue;
        Hdf5Entry& entry = entries.emplace_back(Hdf5Entry{path, std::vector<hsize_t>(rank), compound});
        H5Sget_simple_extent_dims(space, entry.shape.data(), nullptr);
    }
    return entries;
}

Hdf5Columns::Hdf5Columns(Hdf5Handle dataset, hid_t stored_type, const std::string& member)
    : dataset_(std::move(dataset)), variable_text_(H5Tis_variable_str(stored_type) > 0) {
    hsize_t length = 1;
    const bool is_vector = H5Tget_class(stored_type) == H5T_ARRAY && H5Tget_array_ndims(stored_type) == 1;
    if (is_vector) H5Tget_array_dims2(stored_type, &length);
    const Hdf5Handle element(is_vector ? H5Tget_super(stored_type) : H5Tcopy(stored_type));
    std::tie(memory_type_, type_) = memory_type_for(element);
    if (member.empty()) return;
    if (is_vector && (type_.kind == ElementType::Kind::bytes || length > 100'000))
        type_.kind = ElementType::Kind::other;
    if (type_.kind == ElementType::Kind::other) return;
    if (is_vector) memory_type_ = Hdf5Handle(H5Tarray_create2(memory_type_, 1, &length));
    Hdf5Handle record(H5Tcreate(H5T_COMPOUND, length * type_.size));
    H5Tinsert(record, member.c_str(), 0, memory_type_);
    memory_type_ = std::move(record);
    name_columns(member, length, is_vector);
}

void Hdf5Columns::name_columns(const std::string& name, std::size_t width, bool has_components) {
    columns_.assign(width, InputColumn::from_heading(name));
    for (std::size_t i = 0; has_components && i < width; ++i) columns_[i].component = static_cast<int>(i);
}

std::vector<Hdf5Columns> Hdf5Columns::open(hid_t file, const Hdf5Entry& entry, int row_axis) {
    // A compressed chunk that does not fit the cache would be unpacked again for every block of rows.
    const Hdf5Handle access(H5Pcreate(H5P_DATASET_ACCESS));
    H5Pset_chunk_cache(access, 1009, 16 << 20, 1.0);
    const auto open_dataset = [&] { return Hdf5Handle(H5Dopen2(file, entry.path.c_str(), access)); };
    const Hdf5Handle type(H5Dget_type(open_dataset()));
    std::vector<Hdf5Columns> parts;
    for (int i = 0; entry.compound && i < H5Tget_nmembers(type); ++i) {
        Hdf5Columns part(open_dataset(), Hdf5Handle(H5Tget_member_type(type, i)),
                         take_hdf5_text(H5Tget_member_name(type, i)));
        if (!part.columns_.empty()) parts.push_back(std::move(part));
    }
    if (entry.compound) return parts;

    Hdf5Columns part(open_dataset(), type, "");
    const std::size_t width = entry.shape.size() == 2 ? entry.shape[1 - row_axis] : 1;
    part.row_axis_ = row_axis;
    part.name_columns(entry.name(), width, width > 1);
    const auto names =
        texts_for_columns(part.dataset_, {"columns", "column_names", "names", "labels"}, width);
    for (std::size_t i = 0; i < names.size(); ++i) part.columns_[i] = InputColumn::from_heading(names[i]);
    auto units = texts_for_columns(part.dataset_, {"unit", "units"}, width);
    if (units.empty()) units = texts_for_columns(part.dataset_, {"unit", "units"}, 1);
    for (std::size_t i = 0; !units.empty() && i < width; ++i)
        part.columns_[i].unit = trimmed(units[i % units.size()]);
    parts.push_back(std::move(part));
    return parts;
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

bool Hdf5Columns::load(std::size_t first_row, std::size_t count, ArrayColumn* arrays) {
    const std::size_t width = columns_.size();
    std::array<hsize_t, 2> start{};
    std::array<hsize_t, 2> extent{width, width};
    start[row_axis_] = first_row;
    extent[row_axis_] = count;
    const Hdf5Handle place(H5Dget_space(dataset_));
    const Hdf5Handle memory(H5Screate_simple(H5Sget_simple_extent_ndims(place), extent.data(), nullptr));
    element_bytes_ = type_.size;
    block_.assign(count * row_bytes(), '\0');
    if (H5Sselect_hyperslab(place, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr) < 0 ||
        H5Dread(dataset_, memory_type_, memory, place, H5P_DEFAULT, block_.data()) < 0) {
        return false;
    }
    if (variable_text_) replace_pointers_with_text(count * width);
    for (std::size_t i = 0; i < width; ++i) {
        arrays[i] = {.data = &block_[i * element_bytes_ * (row_axis_ == 0 ? 1 : count)],
                     .stride = static_cast<std::ptrdiff_t>(element_bytes_ * (row_axis_ == 0 ? width : 1)),
                     .type = {.kind = type_.kind, .size = element_bytes_}};
    }
    return true;
}

}  // namespace ulpine::detail::inline of_table_input

#endif
