// HDF5, and with it netCDF-4 and MATLAB's version 7.3.

#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/hdf5_dataset.hpp"
#include "lib/table/input/detail/shared_library.hpp"

#ifdef ULPINE_HDF5_PATH

#include "lib/table/input/detail/array_catalog.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

using Hdf5Links = std::vector<std::pair<std::string, H5L_type_t>>;

herr_t note_link(hid_t /*group*/, const char* name, const H5L_info_t* link, void* links) {
    // MATLAB keeps the contents of its cell arrays under #refs#.
    if (name[0] != '#') static_cast<Hdf5Links*>(links)->emplace_back(name, link->type);
    return 0;
}

// A soft link may lead through one of these too.
herr_t refuse_other_file(const char*, const char*, const char*, const char*, unsigned*, hid_t, void*) {
    return -1;
}

void add_attribute_notes(hid_t object, const std::string& group, SolverNotes& notes) {
    for (const char* const name : solver_note_names) {
        if (H5Aexists(object, name) > 0)
            notes.emplace(group + name, single_value_of(Hdf5Handle(H5Aopen(object, name, H5P_DEFAULT))));
    }
}

// netCDF-4 gives a dimension without a variable a dataset, but no values.
bool is_bare_dimension(hid_t dataset) {
    const std::vector<std::string> name = text_attribute(dataset, "NAME");
    return !name.empty() && name[0].starts_with("This is a netCDF dimension but not a netCDF variable");
}

void add_dataset(hid_t file, hid_t dataset, const std::string& path, ArrayCatalog& catalog) {
    if (is_bare_dimension(dataset)) return;
    if (is_solver_note(leaf_of(path))) catalog.notes.emplace(path, single_value_of(dataset));
    const Hdf5Handle space(H5Dget_space(dataset));
    const Hdf5Handle type(H5Dget_type(dataset));
    std::vector<hsize_t> shape(std::max(H5Sget_simple_extent_ndims(space), 0));
    H5Sget_simple_extent_dims(space, shape.data(), nullptr);
    const bool has_records = H5Tget_class(type) == H5T_COMPOUND;
    catalog.add({.path = path,
                 .shape = {shape.begin(), shape.end()},
                 .has_records = has_records,
                 .open = [=](int row_axis) { return hdf5_columns(file, path, leaf_of(path), row_axis); },
                 .complaint = has_records || is_column_type(type) ? "" : "holds neither numbers nor text"});
}

std::string why_unopened() {
    unsigned major = 0, minor = 0, release = 0;
    H5get_libversion(&major, &minor, &release);
    return "cannot be opened by HDF5 " + std::to_string(major) + "." + std::to_string(minor) +
           ": it is damaged, or in a newer format (write it without libver=\"latest\")";
}

ArrayCatalog hdf5_catalog(hid_t file, const InputFile& input) {
    ArrayCatalog catalog{.format = "HDF5"};
    Hdf5Links links;
    if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note_link, &links) < 0)
        input.refuse("has a group that " + why_unopened());
    add_attribute_notes(file, "", catalog.notes);
    const Hdf5Handle access(H5Pcreate(H5P_LINK_ACCESS));
    H5Pset_elink_cb(access, refuse_other_file, nullptr);
    for (const auto& [path, link] : links) {
        const Hdf5Handle object(H5Oopen(file, path.c_str(), access));
        if (object < 0) {
            catalog.add(
                {.path = path,
                 .complaint = link == H5L_TYPE_HARD ? why_unopened() : "is a link to nothing in this file",
                 .is_damaged = link == H5L_TYPE_HARD});
            continue;
        }
        add_attribute_notes(object, path + "/", catalog.notes);
        if (H5Iget_type(object) == H5I_DATASET) add_dataset(file, object, path, catalog);
    }
    return catalog;
}

}  // namespace

std::unique_ptr<RowSource> open_hdf5_rows(const InputFile& input, const TableHints& hints) {
    require_library(ULPINE_HDF5_PATH, input);
    const Hdf5Lock lock;
    const Hdf5Handle file(H5Fopen(input.path().c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
    if (file < 0)
        input.refuse("cannot be opened as HDF5: it is cut off or damaged, or its writer still has it open");
    return open_catalog_rows(hdf5_catalog(file, input), input, hints);  // open datasets keep the file open
}

}  // namespace ulpine::detail::inline of_table_input

#else

std::unique_ptr<ulpine::RowSource> ulpine::detail::open_hdf5_rows(const InputFile& input, const TableHints&) {
    refuse_without_library(input, "HDF5", "libhdf5-dev");
}

#endif
