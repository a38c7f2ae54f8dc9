#include <boost/test/unit_test.hpp>

#include "lib/table/input/array_source.hpp"
#include "lib/table/output/table_writer.hpp"
#include "tests/table/reading.hpp"

#ifdef ULPINE_READS_HDF5
#include <hdf5.h>
#endif

using namespace ulpine;
using namespace ulpine::test;

namespace {

template <class T>
std::string bytes_of(const std::vector<T>& values) {
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

std::string npy_file(const std::string& type, const std::string& order, const std::string& shape,
                     const std::string& data) {
    const std::string header =
        "{'shape': " + shape + ", 'descr': " + type + ", 'fortran_order': " + order + ", }\n";
    return std::string("\x93NUMPY\x01") + '\0' + static_cast<char>(header.size()) + '\0' + header + data;
}

const std::vector<double> by_rows{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
const std::vector<double> by_columns{0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11};
const std::string four_rows = "| 0b53 1b53 2b53 | 3b53 4b53 5b53 | 6b53 7b53 8b53 | 9b53 10b53 11b53";

}  // namespace

BOOST_AUTO_TEST_SUITE(binary)

BOOST_AUTO_TEST_CASE(npy_in_either_order_and_orientation) {
    BOOST_CHECK_EQUAL(read_bytes(npy_file("'<f8'", "False", "(4, 3)", bytes_of(by_rows))),
                      "? ? ? " + four_rows);
    BOOST_CHECK_EQUAL(read_bytes(npy_file("'<f8'", "True", "(4, 3)", bytes_of(by_columns))),
                      "? ? ? " + four_rows);
    BOOST_CHECK_EQUAL(read_bytes(npy_file("'<f8'", "False", "(3, 4)", bytes_of(by_columns))),
                      "? ? ? " + four_rows);
    BOOST_CHECK_EQUAL(read_bytes(npy_file("'<f8'", "True", "(3L, 4L)", bytes_of(by_rows))),
                      "? ? ? " + four_rows);
    BOOST_CHECK_EQUAL(
        read_bytes(npy_file("[('t', '<f8'), ('r', '<f8', (2,))]", "False", "(4,)", bytes_of(by_rows))),
        "t r.0 r.1 " + four_rows);
}

BOOST_AUTO_TEST_CASE(npy_element_types) {
    using namespace std::string_literals;
    const std::string type =
        "[('a', '>f4'), ('b', '<f2'), ('', '|V1'), ('c', '>i2'), ('d', '|S4'), ('e', '<U2'), ('f', '<f2')]";
    const std::string record = "\x3f\xc0\0\0\0\xc1?\xff\xfe.25\0"s + "7\0\0\0\0\0\0\0\0\x7e"s;
    BOOST_CHECK_EQUAL(read_bytes(npy_file(type, "False", "(1,)", record)),
                      "a b c d e f | 1.5b24 -2.5b11 -2b0 25e-2 7e0 <NaN>");
}

BOOST_AUTO_TEST_CASE(damaged_npy) {
    const std::string whole = npy_file("'<f8'", "False", "(4, 3)", bytes_of(by_rows));
    BOOST_CHECK(read_bytes(whole.substr(0, whole.size() - 1)).ends_with("8b53 | row 4 is cut off"));
    BOOST_CHECK_EQUAL(read_bytes(whole.substr(0, 30)), "is cut off in its header");
    BOOST_CHECK(read_bytes(npy_file("'|O'", "False", "(4, 3)", "")).starts_with("holds Python objects"));
    BOOST_CHECK(read_bytes(npy_file("'<f8'", "False", "(12,)", "")).starts_with("holds an array of 1 dim"));
    BOOST_CHECK(read_bytes(npy_file("'<f8'", "False", "(99999999999, 99999999999)", ""))
                    .starts_with("has more than"));
    BOOST_CHECK(read_bytes(npy_file("'<f8'", "Maybe", "(4, 3)", "")).starts_with("has a .npy header"));
}

BOOST_AUTO_TEST_CASE(an_array_in_memory_means_its_exact_binary_values) {
    const std::vector<long double> values{0.1L, 0.2L};
    const ArrayColumn backwards{reinterpret_cast<const char*>(&values[1]), -16,
                                ElementType::from_numpy("<f16")};
    ArraySource source({.name = "array", .format = "", .columns = {{}}, .metadata = {}}, {backwards}, 2);
    InputRow row;
    BOOST_REQUIRE(source.next(row) && source.next(row));
    BOOST_CHECK(row.cells[0].value == 0.1L && row.cells[0].bits == LDBL_MANT_DIG);
    BOOST_CHECK(!source.next(row));
}

BOOST_AUTO_TEST_CASE(npy_long_doubles_of_either_processor) {
    // 0, -1.5, 1 and 0.1, as low and high words. The x87 format leaves six bytes unset.
    const std::vector<std::uint64_t> x87{
        0, 0x5555'0000, 0xcULL << 60, 0x7f12'0000'bfff, 0x8ULL << 60, 0x3fff, 0xcccc'cccc'cccc'cccd, 0x3ffb};
    const std::vector<std::uint64_t> arm{
        0, 0, 0, 0xbfff8ULL << 44, 0, 0x3fffULL << 48, 0x9999'9999'9999'999a, 0x3ffb'9999'9999'9999};
    BOOST_CHECK_EQUAL(read_bytes(npy_file("'<f16'", "False", "(2, 2)", bytes_of(x87))),
                      "? ? | 0b64 -1.5b64 | 1b64 0.1b64");
    BOOST_CHECK_EQUAL(read_bytes(npy_file("'<f16'", "False", "(2, 2)", bytes_of(arm))),
                      "? ? | 0b113 -1.5b113 | 1b113 0.1b113");
}

BOOST_AUTO_TEST_CASE(our_own_tables_keep_their_digits_and_units) {
    std::vector<std::string> extensions{".csv", ".ecsv", ".json", ".npy"};
#ifdef ULPINE_READS_HDF5
    extensions.emplace_back(".h5");
#endif
    const std::string digits = "1234567890123456789012345678901234567";
    for (const std::string& extension : extensions) {
        const ScratchFile file("", extension);
        const auto writer =
            open_table(file.path, {{.name = "t", .unit = "s"}, {.name = "x", .unit = "m"}}, 128);
        for (const char* time : {"0", "1"}) writer->add_row(std::vector<std::string>{time, "0." + digits});
        writer->commit();
        const std::string contents = read_path(file.path);
        BOOST_TEST_CONTEXT(extension << ": " << contents) {
            BOOST_CHECK(contents.starts_with("t[s] ") && contents.find("x[m] ") != std::string::npos);
            BOOST_CHECK(contents.find(digits + "e-37") != std::string::npos);
        }
    }
}

#ifdef ULPINE_READS_HDF5

namespace {

struct Dataset {
    const char* path;
    std::vector<hsize_t> shape;
    std::vector<double> values;
    hid_t stored_type = H5T_IEEE_F64BE;
};

std::string read_hdf5(const std::vector<Dataset>& datasets, const std::string& chosen = "") {
    const ScratchFile scratch("");
    const hid_t file = H5Fcreate(scratch.path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    for (const Dataset& each : datasets) {
        const hid_t space = H5Screate_simple(static_cast<int>(each.shape.size()), each.shape.data(), nullptr);
        const hid_t dataset =
            H5Dcreate2(file, each.path, each.stored_type, space, links, H5P_DEFAULT, H5P_DEFAULT);
        const bool compound = H5Tget_class(each.stored_type) == H5T_COMPOUND;
        H5Dwrite(dataset, compound ? each.stored_type : H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                 each.values.data());
        H5Dclose(dataset);
        H5Sclose(space);
    }
    H5Pclose(links);
    H5Fclose(file);
    return read_path(scratch.path, chosen);
}

}  // namespace

BOOST_AUTO_TEST_CASE(hdf5_layouts) {
    const Dataset times{"run/t", {4}, {0, 3, 6, 9}};
    BOOST_CHECK_EQUAL(
        read_hdf5({times, {"run/y", {2, 4}, {1, 4, 7, 10, 2, 5, 8, 11}}, {"run/rho", {1}, {28}}}),
        "t y.0 y.1 " + four_rows);
    BOOST_CHECK_EQUAL(read_hdf5({times, {"run/x", {1, 4}, {1, 4, 7, 10}}, {"run/y", {4, 1}, {2, 5, 8, 11}}}),
                      "t x y " + four_rows);
    BOOST_CHECK_EQUAL(read_hdf5({{"all", {4, 3}, by_rows}}), "all.0 all.1 all.2 " + four_rows);
    BOOST_CHECK_EQUAL(read_hdf5({{"t", {1}, {2}, H5T_STD_I16LE}, {"x", {1}, {1.5}, H5T_IEEE_F32LE}}),
                      "t x | 2b0 1.5b24");

    const hsize_t two = 2;
    const hid_t pair = H5Tarray_create2(H5T_NATIVE_DOUBLE, 1, &two);
    const hid_t record = H5Tcreate(H5T_COMPOUND, 24);
    H5Tinsert(record, "time", 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(record, "r", 8, pair);
    BOOST_CHECK_EQUAL(read_hdf5({{"rows", {4}, by_rows, record}}), "time r.0 r.1 " + four_rows);
    H5Tclose(record);
    H5Tclose(pair);
}

BOOST_AUTO_TEST_CASE(an_ambiguous_hdf5_file_is_refused_with_the_choices) {
    const std::vector<Dataset> two{{"a", {4, 3}, by_columns}, {"b", {4, 3}, by_rows}};
    BOOST_CHECK_EQUAL(read_hdf5(two),
                      "holds several tables (/a, /b); choose a group or dataset with --dataset");
    BOOST_CHECK_EQUAL(read_hdf5(two, "/b"), "b.0 b.1 b.2 " + four_rows);
    BOOST_CHECK_EQUAL(read_hdf5(two, "c"), "has no table at 'c'; its datasets are /a, /b");
    BOOST_CHECK(
        read_hdf5({{"t", {2}, {0, 1}}, {"y", {2, 2}, {1, 2, 3, 4}}}).starts_with("has a square dataset"));
    BOOST_CHECK(read_bytes("\x89HDF\r\n\x1a\n cut off").starts_with("cannot be opened as HDF5"));
}

#endif

BOOST_AUTO_TEST_SUITE_END()
