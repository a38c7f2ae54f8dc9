// MATLAB's files of versions 5 to 7, through matio. Version 7.3 is HDF5.

#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/shared_library.hpp"

#ifdef ULPINE_MATIO

#include <matio.h>

#include <cstdint>
#include <cstring>
#include <mutex>

#include "lib/table/input/detail/array_catalog.hpp"
#include "lib/table/input/detail/characters.hpp"

#define ULPINE_MAT(name) ULPINE_LOADED(ULPINE_MATIO, name)

namespace ulpine::detail::inline of_table_input {
namespace {

using MatlabVariable = std::shared_ptr<matvar_t>;

// The library tells of damage only in its log, which is global.
std::mutex matio_mutex;
std::string matio_error;

// The text is const only in later versions of matio.
template <class Character>
void note_matio_error(int level, Character* message) {
    if ((level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) != 0) matio_error = excerpt(message);
}

// The library takes what is missing for zeros. After a header of 128 bytes, each variable has a type and a
// length of four bytes each.
void refuse_cut_off_matlab(const InputFile& file) {
    const bool big_endian = file.read(126, 2) == "MI";
    std::size_t offset = 128;
    while (offset + 8 <= file.size()) {
        std::uint32_t length = 0;
        std::memcpy(&length, file.read(offset + 4, 4).data(), 4);
        offset += 8 + std::size_t{big_endian ? __builtin_bswap32(length) : length};
    }
    if (offset != file.size()) file.refuse("is a MATLAB file that is cut off or damaged");
}

double element_count(const matvar_t& array) {
    double count = array.dims == nullptr ? 0 : 1;
    for (int i = 0; array.dims != nullptr && i < array.rank; ++i) count *= static_cast<double>(array.dims[i]);
    return count;
}

std::optional<ElementType> matlab_element_type(const matvar_t& array) {
    using Kind = ElementType::Kind;
    if (array.class_type < MAT_C_DOUBLE || array.class_type > MAT_C_UINT64) return std::nullopt;
    const bool is_signed = (array.class_type - MAT_C_INT8) % 2 == 0;
    return ElementType{.kind = array.class_type <= MAT_C_SINGLE ? Kind::floating
                               : is_signed                      ? Kind::signed_integer
                                                                : Kind::unsigned_integer,
                       .size = ULPINE_MAT(Mat_SizeOfClass)(array.class_type)};
}

// The fields of a structure, or the cells of a cell array. Some may be null.
std::span<matvar_t* const> members_of(const matvar_t& array) {
    if ((array.class_type != MAT_C_STRUCT && array.class_type != MAT_C_CELL) || array.data == nullptr)
        return {};
    return {static_cast<matvar_t* const*>(array.data), array.nbytes / sizeof(matvar_t*)};
}

double unpacked_bytes(const matvar_t& array) {
    const std::optional<ElementType> type = matlab_element_type(array);
    double bytes = array.class_type == MAT_C_SPARSE
                       ? 0
                       : element_count(array) * static_cast<double>(type ? type->size : 2);
    for (const matvar_t* member : members_of(array)) bytes += member != nullptr ? unpacked_bytes(*member) : 0;
    return bytes * (array.isComplex != 0 ? 2 : 1);
}

class MatlabColumns final : public BlockColumns {
public:
    MatlabColumns(const std::string& name, MatlabVariable owner, const matvar_t& array, int row_axis)
        : owner_(std::move(owner)),
          array_(array),
          type_(matlab_element_type(array).value_or(ElementType())),
          row_axis_(row_axis) {
        columns = columns_called(name, array.dims[1 - row_axis]);
        const bool is_whole =
            array.data != nullptr && array.nbytes >= array.dims[0] * array.dims[1] * type_.size;
        set_extent(is_whole ? array.dims[row_axis] : 0, 1);
    }

private:
    // The first index runs fastest.
    bool load(std::size_t first_row, std::size_t /*count*/, std::vector<ArrayColumn>& arrays) override {
        const std::size_t skipped = first_row * (row_axis_ == 0 ? 1 : array_.dims[0]);
        point_into(static_cast<const char*>(array_.data) + skipped * type_.size, array_.dims[0],
                   row_axis_ == 1, type_, arrays);
        return true;
    }

    MatlabVariable owner_;
    const matvar_t& array_;
    ElementType type_;
    int row_axis_;
};

std::string matlab_note(const matvar_t& array) {
    std::string text(static_cast<const char*>(array.data), array.data != nullptr ? array.nbytes : 0);
    const std::optional<ElementType> type = matlab_element_type(array);
    if (!type || text.size() != type->size) {
        std::erase(text, '\0');  // of UTF-16
        return text;
    }
    Cell cell;
    ArrayColumn{.data = text.data(), .type = *type}.read(0, cell);
    return text_of(cell);
}

class MatlabFile {
public:
    explicit MatlabFile(const InputFile& file)
        : file_(file),
          mat_(ULPINE_MAT(Mat_Open)(file.path().c_str(), MAT_ACC_RDONLY), ULPINE_MAT(Mat_Close)) {
        if (!mat_) file.refuse("cannot be opened as a MATLAB file");
    }

    // A variable's data is read only if it is needed.
    ArrayCatalog list() {
        std::vector<MatlabVariable> variables;
        double bytes = 0;
        while (matvar_t* const next = ULPINE_MAT(Mat_VarReadNextInfo)(mat_.get())) {
            bytes += unpacked_bytes(*variables.emplace_back(next, ULPINE_MAT(Mat_VarFree)));
            refuse_if_too_large_unpacked(bytes, file_);
        }
        refuse_if_damaged();
        for (const MatlabVariable& variable : variables) add(variable, *variable, "");
        return std::move(catalog_);
    }

private:
    void refuse_if_damaged() const {
        if (!matio_error.empty()) file_.refuse("is a damaged MATLAB file: " + matio_error);
    }

    void read_data(matvar_t& array) const {
        if (array.data == nullptr && ULPINE_MAT(Mat_VarReadDataAll)(mat_.get(), &array) != 0 &&
            matio_error.empty())
            matio_error = "its data cannot be read";
        refuse_if_damaged();
    }

    void add(const MatlabVariable& owner, matvar_t& array, const std::string& group) {
        if (array.name == nullptr || *array.name == '\0') return;
        const std::string path = group + array.name;
        const bool is_real = matlab_element_type(array) && array.isComplex == 0 && array.rank >= 2;
        if (array.class_type == MAT_C_STRUCT && element_count(array) == 1) {
            for (matvar_t* member : members_of(array)) {
                if (member != nullptr) add(owner, *member, path + "/");
            }
        } else if (is_solver_note(array.name) &&
                   (array.class_type == MAT_C_CHAR || (is_real && element_count(array) == 1))) {
            read_data(array);
            catalog_.notes.emplace(path, matlab_note(array));
        } else if (is_real && element_count(array) > 1) {
            catalog_.add({.path = path,
                          .shape = {array.dims, array.dims + array.rank},
                          .open = [=, this, &array](int axis) {
                              read_data(array);
                              return one_group<MatlabColumns>(array.name, owner, array, axis);
                          }});
        } else if (!is_real && array.class_type != MAT_C_CHAR && array.class_type != MAT_C_EMPTY) {
            catalog_.add({.path = path, .complaint = "is not a matrix of real numbers"});
        }
    }

    const InputFile& file_;
    std::unique_ptr<mat_t, int (*)(mat_t*)> mat_;
    ArrayCatalog catalog_{.format = "MATLAB file"};
};

}  // namespace

std::unique_ptr<RowSource> open_matlab_rows(const InputFile& file, const TableHints& hints) {
    refuse_cut_off_matlab(file);
    require_library(ULPINE_MATIO, file);
    const std::lock_guard lock(matio_mutex);
    matio_error.clear();
    ULPINE_MAT(Mat_LogInitFunc)("ulpine", note_matio_error);
    MatlabFile matlab(file);
    return open_catalog_rows(matlab.list(), file, hints);
}

}  // namespace ulpine::detail::inline of_table_input

#else

std::unique_ptr<ulpine::RowSource> ulpine::detail::open_matlab_rows(const InputFile& file,
                                                                    const TableHints&) {
    refuse_without_library(file, "a MATLAB file", "libmatio-dev");
}

#endif
