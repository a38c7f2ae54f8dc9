// HDF5: a dataset a column, in the root group and in order, with the rest in attributes.

#include "lib/base/text.hpp"
#include "lib/table/output/detail/table_formats.hpp"
#include "precision/errors.hpp"

#ifdef ULPINE_HDF5_PATH

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <utility>

#include "lib/base/atomic_file.hpp"
#include "lib/base/descriptor.hpp"
#include "lib/table/hdf5.hpp"
#include "lib/table/output/detail/binary_rows.hpp"

namespace ulpine::detail::inline of_table_output {
namespace {

constexpr std::size_t hdf5_block_size = 1 << 22;  // bytes of rows that are gathered before writing

struct Hdf5WriteFailure {
    int error;
};

template <class Status>
Status hdf5_checked(Status status) {
    if (status < 0) throw Hdf5WriteFailure{errno != 0 ? errno : EIO};
    errno = 0;
    return status;
}

struct Hdf5Object : Hdf5Handle {
    explicit Hdf5Object(hid_t id) : Hdf5Handle(hdf5_checked(id)) {}
};

Hdf5Object hdf5_text_type(std::size_t size) {
    Hdf5Object type(H5Tcopy(H5T_C_S1));
    hdf5_checked(H5Tset_size(type, size));
    hdf5_checked(H5Tset_strpad(type, H5T_STR_NULLPAD));
    hdf5_checked(H5Tset_cset(type, H5T_CSET_UTF8));
    return type;
}

Hdf5Object hdf5_type(const BinaryField& field) {
    switch (field.type) {
        case FieldType::float32: return Hdf5Object(H5Tcopy(H5T_NATIVE_FLOAT));
        case FieldType::float64: return Hdf5Object(H5Tcopy(H5T_NATIVE_DOUBLE));
        case FieldType::long_double: return Hdf5Object(H5Tcopy(H5T_NATIVE_LDOUBLE));
        case FieldType::int64: return Hdf5Object(H5Tcopy(H5T_NATIVE_INT64));
        default: return hdf5_text_type(field.size);
    }
}

void set_attribute(hid_t owner, const char* name, hid_t type, const void* value) {
    const Hdf5Object scalar(H5Screate(H5S_SCALAR));
    const Hdf5Object attribute(H5Acreate2(owner, name, type, scalar, H5P_DEFAULT, H5P_DEFAULT));
    hdf5_checked(H5Awrite(attribute, type, value));
}

// Of variable length, since an attribute of fixed length ends at 64 KB.
void set_text_attribute(hid_t owner, const char* name, const std::string& text) {
    const char* characters = text.c_str();
    set_attribute(owner, name, hdf5_text_type(H5T_VARIABLE), static_cast<const void*>(&characters));
}

Hdf5Object create_hdf5_file(const std::string& path) {
    const Hdf5Object creation(H5Pcreate(H5P_FILE_CREATE));
    hdf5_checked(H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
    hdf5_checked(H5Pset_obj_track_times(creation, false));  // equal runs give equal files
    const Hdf5Object access(H5Pcreate(H5P_FILE_ACCESS));
    hdf5_checked(H5Pset_sieve_buf_size(access, 0));  // or each of thousands of datasets would get one
#ifdef ULPINE_HDF5_HAS_LOCKING
    hdf5_checked(H5Pset_file_locking(access, false, true));  // the draft is ours; clusters often lack locks
#endif
    return Hdf5Object(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
}

Hdf5Object create_dataset(hid_t file, const std::string& name, const BinaryField& field, hsize_t rows) {
    const Hdf5Object link(H5Pcreate(H5P_LINK_CREATE));
    hdf5_checked(H5Pset_char_encoding(link, H5T_CSET_UTF8));
    const Hdf5Object creation(H5Pcreate(H5P_DATASET_CREATE));
    hdf5_checked(H5Pset_obj_track_times(creation, false));
    const Hdf5Object space(H5Screate_simple(1, &rows, nullptr));
    return Hdf5Object(H5Dcreate2(file, name.c_str(), hdf5_type(field), space, link, creation, H5P_DEFAULT));
}

void write_block(hid_t dataset, hsize_t first_row, hsize_t rows, const std::string& bytes) {
    const Hdf5Object memory(H5Screate_simple(1, &rows, nullptr));
    const Hdf5Object place(H5Dget_space(dataset));
    hdf5_checked(H5Sselect_hyperslab(place, H5S_SELECT_SET, &first_row, nullptr, &rows, nullptr));
    hdf5_checked(
        H5Dwrite(dataset, Hdf5Object(H5Dget_type(dataset)), memory, place, H5P_DEFAULT, bytes.data()));
}

// In HDF5 "a/b" and "." are paths.
std::vector<std::string> dataset_names(std::vector<BinaryField> fields) {
    for (BinaryField& field : fields) {
        std::ranges::replace(field.name, '/', '_');
        if (field.name == ".") field.name = "_";
    }
    return distinct_names(fields);
}

class Hdf5TableWriter final : public TableWriter {
public:
    Hdf5TableWriter(const std::string& path, TableHeader header)
        : path_(std::filesystem::absolute(path)), header_(std::move(header)), spool_(path_, header_) {}

    void add_row(std::span<const std::string> cells) override { spool_.add_row(cells); }

    void note_failure(const std::string& cause) override { failure_ = cause; }

    void commit() override {
        AtomicFile file(path_, AtomicFile::Draft::named);
        try {
            const Hdf5Lock lock;
            const HeldWriteSignals held;
            write_draft(file.draft_path());
        } catch (const Hdf5WriteFailure& failure) {
            throw_output_error(path_, failure.error);
        }
        file.commit();
    }

private:
    void write_draft(const std::string& draft) {
        Hdf5Object file = create_hdf5_file(draft);
        set_attribute(file, "format", H5T_NATIVE_INT, &table_format_version);
        set_attribute(file, "bits", H5T_NATIVE_INT, &header_.bits);
        set_text_attribute(file, "metadata", header_.metadata);
        if (!failure_.empty()) set_text_attribute(file, "failure", failure_);

        const std::vector<BinaryField> fields = spool_.fields();
        const std::vector<std::string> names = dataset_names(fields);
        std::vector<Hdf5Object> datasets;
        for (std::size_t i = 0; i < fields.size(); ++i) {
            datasets.push_back(create_dataset(file, names[i], fields[i], spool_.row_count()));
            const std::string& unit = header_.columns[fields[i].column].unit;
            if (!unit.empty()) set_text_attribute(datasets[i], "unit", unit);
        }
        write_columns(fields, datasets);
        for (Hdf5Object& dataset : datasets) hdf5_checked(dataset.close());
        hdf5_checked(file.close());
    }

    void write_columns(const std::vector<BinaryField>& fields, const std::vector<Hdf5Object>& datasets) {
        std::size_t row_size = 0;
        for (const BinaryField& field : fields) row_size += field.size;
        std::vector<std::string> blocks(fields.size());
        hsize_t written = 0, gathered = 0;
        spool_.replay([&](std::span<const std::string> cells) {
            for (std::size_t i = 0; i < fields.size(); ++i)
                fields[i].encode(cells[fields[i].column], blocks[i]);
            ++gathered;
            if (gathered * row_size < hdf5_block_size && written + gathered < spool_.row_count()) return;
            for (std::size_t i = 0; i < fields.size(); ++i) {
                write_block(datasets[i], written, gathered, blocks[i]);
                blocks[i].clear();
            }
            written += std::exchange(gathered, 0);
        });
    }

    std::string path_;
    TableHeader header_;
    BinaryRows spool_;
    std::string failure_;
};

}  // namespace

std::unique_ptr<TableWriter> open_hdf5_table(const std::string& path, const TableHeader& header) {
    if (library_handle(ULPINE_HDF5_PATH) == nullptr)
        throw InputError("cannot write '" + printable(path) + "': it " +
                         missing_library_text(ULPINE_HDF5_PATH));
    // The place is tried now, but the draft is made only at the end, so that a killed run leaves none.
    std::error_code ignored;
    if (std::filesystem::is_other(path, ignored) ||
        AtomicFile(path, AtomicFile::Draft::named).draft_path().empty()) {
        throw OutputError("cannot write '" + printable(path) +
                          "': HDF5 needs a file, not a pipe or a device");
    }
    return std::make_unique<Hdf5TableWriter>(path, header);
}

}  // namespace ulpine::detail::inline of_table_output

#else

std::unique_ptr<ulpine::TableWriter> ulpine::detail::open_hdf5_table(const std::string& path,
                                                                     const TableHeader&) {
    throw InputError("cannot write '" + printable(path) +
                     "': this ulpine was built without HDF5; use .npy, or install libhdf5-dev and rebuild");
}

#endif
