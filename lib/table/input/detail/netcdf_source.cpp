// netCDF's classic formats. A netCDF-4 file is HDF5, and is read as such.

#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/shared_library.hpp"

#ifdef ULPINE_NETCDF

#include <netcdf.h>
#include <netcdf_mem.h>
#include <sys/mman.h>

#include <array>
#include <cstring>
#include <mutex>

#include "lib/table/input/detail/array_catalog.hpp"

#define ULPINE_NC(name) ULPINE_LOADED(ULPINE_NETCDF, name)

namespace ulpine::detail::inline of_table_input {
namespace {

std::recursive_mutex netcdf_mutex;  // the library is not safe for threads

// The library is given the file's bytes and a fixed name, since it fetches a name that looks like a URL.
// It reads a header in pieces that may pass the file's end, so a margin follows the bytes.
class NetcdfFile {
public:
    explicit NetcdfFile(const InputFile& file) : size_(file.size()), bytes_(nullptr, {size_ + margin}) {
        constexpr int access = PROT_READ | PROT_WRITE;
        void* const start =
            ::mmap(nullptr, size_ + margin, access, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (start != MAP_FAILED) bytes_.reset(static_cast<char*>(start));
        if (!bytes_ || ::mmap(start, size_, access, MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE,
                              file.descriptor(), 0) == MAP_FAILED)
            file.refuse("cannot be mapped into memory");
        const int status = ULPINE_NC(nc_open_mem)("table", NC_NOWRITE, size_ + margin, start, &id_);
        if (status != NC_NOERR) file.refuse("cannot be opened as netCDF: it is cut off or damaged");
    }
    NetcdfFile(const NetcdfFile&) = delete;
    NetcdfFile& operator=(const NetcdfFile&) = delete;
    ~NetcdfFile() {
        const std::lock_guard lock(netcdf_mutex);
        close_(id_);
    }

    int id() const { return id_; }

    // False if the values are not all in the file. Those in the margin change with it.
    bool read(int variable, const std::size_t* start, const std::size_t* extent, std::string& block) {
        const std::lock_guard lock(netcdf_mutex);
        std::string again = block;
        for (std::string* into : {&block, &again}) {
            std::memset(bytes_.get() + size_, into == &block ? 0 : 0xFF, margin);
            if (ULPINE_NC(nc_get_vara)(id_, variable, start, extent, into->data()) != NC_NOERR) return false;
        }
        return block == again;
    }

    std::vector<double> numbers(int variable, const char* attribute) const {
        std::size_t count = 0;
        if (ULPINE_NC(nc_inq_attlen)(id_, variable, attribute, &count) != NC_NOERR) return {};
        std::vector<double> values(count);
        if (ULPINE_NC(nc_get_att_double)(id_, variable, attribute, values.data()) != NC_NOERR) return {};
        return values;
    }

    std::string text(int variable, const char* attribute) const {
        std::size_t count = 0;
        if (ULPINE_NC(nc_inq_attlen)(id_, variable, attribute, &count) != NC_NOERR) return "";
        std::string letters(count, '\0');
        if (ULPINE_NC(nc_get_att_text)(id_, variable, attribute, letters.data()) == NC_NOERR)
            return letters.substr(0, letters.find('\0'));
        const std::vector<double> values = numbers(variable, attribute);
        return values.size() == 1
                   ? text_of({.kind = Cell::Kind::binary, .digits = "", .text = "", .value = values[0]})
                   : "";
    }

private:
    static constexpr std::size_t margin = 1 << 14;
    struct Unmap {
        std::size_t size;
        void operator()(char* start) const { ::munmap(start, size); }
    };

    std::size_t size_;
    std::unique_ptr<char, Unmap> bytes_;
    int (*close_)(int) = ULPINE_NC(nc_close);
    int id_ = -1;
};

struct NetcdfVariable {
    int id = 0;
    std::string name{};
    nc_type type = NC_NAT;
    std::vector<std::size_t> shape{};
};

class NetcdfColumns final : public BlockColumns {
public:
    NetcdfColumns(std::shared_ptr<NetcdfFile> file, const NetcdfVariable& variable, int row_axis)
        : file_(std::move(file)), id_(variable.id), row_axis_(row_axis) {
        using Kind = ElementType::Kind;
        ULPINE_NC(nc_inq_type)(file_->id(), variable.type, nullptr, &type_.size);
        const bool is_unsigned = (variable.type >= NC_UBYTE && variable.type != NC_INT64) ||
                                 file_->text(id_, "_Unsigned") == "true";
        const bool is_floating = variable.type == NC_FLOAT || variable.type == NC_DOUBLE;
        type_.kind = is_floating   ? Kind::floating
                     : is_unsigned ? Kind::unsigned_integer
                                   : Kind::signed_integer;
        columns =
            columns_called(variable.name, variable.shape.size() == 2 ? variable.shape[1 - row_axis] : 1);
        const std::string unit = file_->text(id_, "units");
        for (InputColumn& column : columns) column.unit = unit.empty() ? column.unit : unit;
        packing = Packing::from([&](const char* name) { return file_->numbers(id_, name); });
        set_extent(variable.shape.empty() ? 1 : variable.shape[row_axis], columns.size() * type_.size);
    }

private:
    bool load(std::size_t first_row, std::size_t count, std::vector<ArrayColumn>& arrays) override {
        std::array<std::size_t, 2> start{};
        std::array<std::size_t, 2> extent{columns.size(), columns.size()};
        start[row_axis_] = first_row;
        extent[row_axis_] = count;
        block_.resize(count * columns.size() * type_.size);
        point_into(block_.data(), count, row_axis_ == 0, type_, arrays);
        return file_->read(id_, start.data(), extent.data(), block_);
    }

    std::shared_ptr<NetcdfFile> file_;
    int id_;
    int row_axis_;
    ElementType type_;
    std::string block_;
};

NetcdfVariable netcdf_variable(int file, int id) {
    NetcdfVariable variable{.id = id};
    int rank = 0;
    ULPINE_NC(nc_inq_varndims)(file, id, &rank);
    std::vector<int> dimensions(rank);
    ULPINE_NC(nc_inq_var)(file, id, nullptr, &variable.type, nullptr, dimensions.data(), nullptr);
    for (const int dimension : dimensions)
        ULPINE_NC(nc_inq_dimlen)(file, dimension, &variable.shape.emplace_back());
    return variable;
}

}  // namespace

std::unique_ptr<RowSource> open_netcdf_rows(const InputFile& input, const TableHints& hints) {
    require_library(ULPINE_NETCDF, input);
    const std::lock_guard lock(netcdf_mutex);
    const auto file = std::make_shared<NetcdfFile>(input);
    ArrayCatalog catalog{.format = "netCDF"};
    for (const char* const name : solver_note_names) catalog.notes.emplace(name, file->text(NC_GLOBAL, name));
    int count = 0;
    ULPINE_NC(nc_inq_nvars)(file->id(), &count);
    // A damaged header can hold a name far beyond NC_MAX_NAME, and the library copies it whole.
    const auto name = std::make_unique_for_overwrite<char[]>(input.size() + (1 << 15));
    for (int id = 0; id < count; ++id) {
        NetcdfVariable variable = netcdf_variable(file->id(), id);
        ULPINE_NC(nc_inq_varname)(file->id(), id, name.get());
        variable.name = name.get();
        if (variable.type == NC_CHAR) continue;
        if (Cell cell; variable.shape.empty() && is_solver_note(variable.name) &&
                       NetcdfColumns(file, variable, 0).read(0, &cell).empty())
            catalog.notes.emplace(variable.name, text_of(cell));
        catalog.add({.path = variable.name, .shape = variable.shape, .open = [=](int row_axis) {
                         return one_group<NetcdfColumns>(file, variable, row_axis);
                     }});
    }
    return open_catalog_rows(std::move(catalog), input, hints);
}

}  // namespace ulpine::detail::inline of_table_input

#else

std::unique_ptr<ulpine::RowSource> ulpine::detail::open_netcdf_rows(const InputFile& file,
                                                                    const TableHints&) {
    refuse_without_library(file, "netCDF", "libnetcdf-dev");
}

#endif
