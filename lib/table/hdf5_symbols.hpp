#pragma once

// HDF5 is loaded at need. Within namespace ulpine, each name listed here hides the library's own, and looks
// it up when it is used. One that is missing from the list fails to link.

#include <hdf5.h>

#include <boost/preprocessor/seq/for_each.hpp>
#include <boost/preprocessor/stringize.hpp>
#include <boost/preprocessor/variadic/to_seq.hpp>
#include <type_traits>

#include "lib/table/loaded_library.hpp"

namespace ulpine {

// Converts to the function, so that it can be called, or to the variable's value.
template <class Symbol>
struct Hdf5Symbol {
    const char* name;

    // A program that links HDF5 itself may hold the copy of a variable that the library uses.
    operator std::decay_t<Symbol>() const {
        void* const linked = ::dlsym(RTLD_DEFAULT, name);
        return *reinterpret_cast<Symbol*>(linked != nullptr ? linked
                                                            : library_symbol(ULPINE_HDF5_PATH, name));
    }
};

// NOLINTBEGIN(bugprone-macro-parentheses): the name is being declared
#define ULPINE_HDF5_SYMBOL(step, data, name) \
    inline constexpr Hdf5Symbol<decltype(::name)> name{BOOST_PP_STRINGIZE(name)};
// NOLINTEND(bugprone-macro-parentheses)
#define ULPINE_HDF5_SYMBOLS(...) \
    BOOST_PP_SEQ_FOR_EACH(ULPINE_HDF5_SYMBOL, , BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__))

ULPINE_HDF5_SYMBOLS(H5Acreate2, H5Aexists, H5Aget_space, H5Aget_type, H5Aopen, H5Aread, H5Awrite, H5Dcreate2,
                    H5Dget_space, H5Dget_type, H5Dopen2, H5Dread, H5Dwrite, H5Eget_auto2, H5Eset_auto2,
                    H5Fcreate, H5Fopen, H5Idec_ref, H5Iget_type, H5Lvisit, H5Oopen)
ULPINE_HDF5_SYMBOLS(H5Pcreate, H5Pset_char_encoding, H5Pset_chunk_cache, H5Pset_elink_cb,
                    H5Pset_link_creation_order, H5Pset_obj_track_times, H5Pset_sieve_buf_size, H5Screate,
                    H5Screate_simple, H5Sget_simple_extent_dims, H5Sget_simple_extent_ndims,
                    H5Sget_simple_extent_npoints, H5Sselect_hyperslab)
ULPINE_HDF5_SYMBOLS(H5Tarray_create2, H5Tcopy, H5Tcreate, H5Tget_array_dims2, H5Tget_array_ndims,
                    H5Tget_class, H5Tget_fields, H5Tget_member_name, H5Tget_member_type, H5Tget_nmembers,
                    H5Tget_order, H5Tget_sign, H5Tget_size, H5Tget_super, H5Tinsert, H5Tis_variable_str,
                    H5Tset_cset, H5Tset_ebias, H5Tset_fields, H5Tset_precision, H5Tset_size, H5Tset_strpad)
ULPINE_HDF5_SYMBOLS(H5check_version, H5dont_atexit, H5free_memory, H5get_libversion, H5open)
ULPINE_HDF5_SYMBOLS(H5P_CLS_DATASET_ACCESS_ID_g, H5P_CLS_DATASET_CREATE_ID_g, H5P_CLS_FILE_ACCESS_ID_g,
                    H5P_CLS_FILE_CREATE_ID_g, H5P_CLS_LINK_ACCESS_ID_g, H5P_CLS_LINK_CREATE_ID_g, H5T_C_S1_g,
                    H5T_IEEE_F64LE_g, H5T_NATIVE_DOUBLE_g, H5T_NATIVE_FLOAT_g, H5T_NATIVE_INT64_g,
                    H5T_NATIVE_INT_g, H5T_NATIVE_LDOUBLE_g, H5T_NATIVE_SCHAR_g, H5T_NATIVE_UINT64_g)

#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
#define ULPINE_HDF5_HAS_LOCKING
ULPINE_HDF5_SYMBOLS(H5Pset_file_locking)
#endif

}  // namespace ulpine
