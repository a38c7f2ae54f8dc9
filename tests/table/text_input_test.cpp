#include <boost/test/unit_test.hpp>
#include <random>

#include "tests/table/reading.hpp"

using namespace ulpine;
using namespace ulpine::test;

BOOST_AUTO_TEST_SUITE(text)

BOOST_AUTO_TEST_CASE(a_cell_keeps_every_printed_digit) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"-1.580", "-1580e-3"},
        {"+.5E3", "5e2"},
        {"0.000", "0e-3"},
        {"0.12345678901234567890123456789012345e-400", "12345678901234567890123456789012345e-435"},
        {"1.0Q+4000", "10e3999"},
        {"1.5*^-7", "15e-8"},
        {"1.25`", "125e-2"},
        {"1.25`15.954589770191003*^3", "125e1"},
        {"0``28.5", "0e0"},
        {"\u22122,5", "-25e-1"},
        {"-0x1.8p+1", "-3b53"},
        {"-nan(ind)", "<-nan(ind)>"},
        {"1,234", "<1,234>"},
        {"1e", "<1e>"},
        {"1e99999999999", "<1e99999999999>"},
        {"12-345", "<12-345>"}};
    Cell cell;
    for (const auto& [field, expected] : cases) {
        read_cell(field, cell);
        BOOST_CHECK_EQUAL(spelling_of(cell), expected);
    }
}

BOOST_AUTO_TEST_CASE(fortran_numbers) {
    BOOST_CHECK_EQUAL(read_bytes("0.1D+00 0.25-119\n"), "? ? | 1e-1 25e-121");
    BOOST_CHECK_EQUAL(read_bytes("1.0E+00-2.0E+00\n"), "? ? | 10e-1 -20e-1");
    BOOST_CHECK_EQUAL(read_bytes("0.10D+010.25-1190.30D+02-.40D-01\n"),
                      "? ? ? ? | 10e-1 25e-121 30e0 -40e-3");
    BOOST_CHECK_EQUAL(read_bytes("1.0E+0012.0E-002\n"), "? ? | 10e0 20e-3");
    BOOST_CHECK_EQUAL(read_bytes(".10E+001.20E+002\n"), "? ? | 10e-1 20e0");
    BOOST_CHECK_EQUAL(read_bytes("   0.25-119.501234.75\n"), "? ? ? | 25e-2 -11950e-2 123475e-2");
    BOOST_CHECK_EQUAL(read_bytes(" 120.50E+00-.25E+01\n"), "? ? ? | 12e0 50e-2 -25e-1");
    BOOST_CHECK_EQUAL(read_bytes(" 2*0.0 1.5\n"), "? ? ? | 0e-1 0e-1 15e-1");
    BOOST_CHECK_EQUAL(
        read_bytes("0.0 1.0 2.0\n1.0 1.5 2.5\n2.0**********\n"),
        "? ? ? | 0e-1 10e-1 20e-1 | 10e-1 15e-1 25e-1 | row 3 (line 3) holds '**********': the value "
        "overflowed its Fortran field");
}

// Fields of width 12 in the form D12.6, as the Fortran standard defines it, leave no blank anywhere.
BOOST_AUTO_TEST_CASE(random_touching_fields) {
    std::mt19937 random(23);
    std::string file;
    std::string expected = "? ? ? ?";
    for (int row = 0; row < 200; ++row) {
        expected += " |";
        for (int column = 0; column < 4; ++column) {
            const bool negative = random() % 2 == 0;
            const std::string digits = std::to_string(100000 + random() % 900000);
            const int exponent = static_cast<int>(random() % 241) - 120;
            std::string tail = std::to_string(1000 + std::abs(exponent)).substr(1);
            const std::string sign = exponent < 0 ? "-" : "+";
            if (column == 0 && std::abs(exponent) > 99) tail = "099";  // so that each line has a letter
            const int written = (exponent < 0 ? -1 : 1) * std::stoi(tail);
            file.append(negative ? "-." : "0.")
                .append(digits)
                .append(tail[0] == '0' ? "D" + sign + tail.substr(1) : sign + tail);
            expected.append(negative ? " -" : " ")
                .append(digits)
                .append("e")
                .append(std::to_string(written - 6));
        }
        file += '\n';
    }
    BOOST_CHECK_EQUAL(read_bytes(file), expected);
}

BOOST_AUTO_TEST_CASE(ordinary_files_read_like_a_clean_one) {
    const std::string rows = "| 0e0 15e-1 -2e0 | 5e-1 25e-2 3e1";
    for (const char* file : {
             "t,x,y\n0,1.5,-2\n0.5,0.25,3e1\n",
             "t,x,y\r\n0,1.5,-2\r\n0.5,0.25,3e1",
             "t,x,y\r0,1.5,-2\r0.5,0.25,3e1\r",
             "\xEF\xBB\xBFRun 3, May;;\n;;\nt;x;y\n0;1,5;-2\n\n0,5;0,25;3e1\n;;\n",
             "sep=,\n\"t\",\"x\",\"y\"\n\"0\",\"1,5\",\"-2\"\n\"0,5\",\"0,25\",\"3e1\"\n",
             "t , x , y ,\n0, 1.5, -2,\n   \n0.5, 0.25, 3e1,\n",
             "t\tx\ty\n0\t1,5\t-2\n0,5\t0,25\t3e1\n",
             "# t x y\n# made with care\n  0  1.5  -2 # start\n! restart\n  0.5  0.25\t3e1\nElapsed: 3 s\n",
             "% columns: 1:t 2:x 3:y\n0 1,5 -2\n0,5 0,25 3e1\n",
             "# t, x, y\n0 1.5 -2\n0.5 0.25 3e1\n",
             "Run 3 of 5\n2 3\nt x y\n-- -- --\n0 1.5 -2\nt x y\n0.5 0.25 3e1\n",
             "```csv\nt,x(t),y(t)\n0,1.5,-2\n0.5,0.25,3e1\n```\n",
             "{{\"t\", \"x\", \"y\"}, {0, 1.5`, -2},\n {0.5`20., 0.2\\\n5, 3*^1}}\n",
             R"([{"t": 0, "x": 1.5, "y": -2}, {"y": 3e1, "t": 0.5, "x": "0.25"}])",
             R"({"columns": ["t", "x", "y"], "index": [0, 1], "data": [[0, 1.5, -2], [0.5, 0.25, 3e1]]})",
             R"({"t": "9", "samples": [{"t": "0", "state": {"x": "1.5", "y": "-2"}},
                                       {"t": "0.5", "state": {"x": "0.25", "y": "3e1"}}]})",
         }) {
        BOOST_TEST_INFO(file);
        BOOST_CHECK_EQUAL(read_bytes(file), "t x y " + rows);
    }
    for (const char* file : {"# my best run\n0 1.5 -2\n0.5 0.25 3e1\n", "0,1,2\n0,1.5,-2\n0.5,0.25,3e1\n",
                             "{0, 1.5, -2},\n{0.5, 0.25, 3e1}\n", "[[0, 1.5, -2], [0.5, 0.25, 3e1]]"}) {
        BOOST_TEST_INFO(file);
        BOOST_CHECK_EQUAL(read_bytes(file), "? ? ? " + rows);
    }
    for (const char* heading : {"t [s] x (km) y [m/s]\n", "t/s x/km y/(m/s)\n", "t x y\ns km m/s\n"}) {
        BOOST_CHECK_EQUAL(read_bytes(heading + std::string("0 1.5 -2\n0.5 0.25 3e1\n")),
                          "t[s] x[km] y[m/s] " + rows);
    }
    std::string utf16 = "\xFF\xFE";
    for (const char c : std::string("t,x,y\r\n0,1.5,-2\r\n0.5,0.25,3e1\r\n")) utf16 += {c, '\0'};
    BOOST_CHECK_EQUAL(read_bytes(utf16), "t x y " + rows);
}

BOOST_AUTO_TEST_CASE(extra_columns_keep_their_places) {
    BOOST_CHECK_EQUAL(read_bytes(",t,x\n0,0,1\n1,2,3\n"), "? t x | 0e0 0e0 1e0 | 1e0 2e0 3e0");
    BOOST_CHECK_EQUAL(read_bytes("\"t\" \"x\"\n\"1\" 0 1\n\"2\" 2 3\n"), "? t x | 1e0 0e0 1e0 | 2e0 2e0 3e0");
    BOOST_CHECK_EQUAL(read_bytes("t,x,note\n0,1,\n2,3,\"a, b\"\n4,5\n"),
                      "t x note | 0e0 1e0 _ | 2e0 3e0 <a, b> | 4e0 5e0 _");
    BOOST_CHECK_EQUAL(read_bytes("day t x\n2024-01-02 0 1\n"), "day t x | <2024-01-02> 0e0 1e0");
}

BOOST_AUTO_TEST_CASE(damage_is_reported_where_it_is) {
    BOOST_CHECK_EQUAL(read_bytes("t,x,y\n0,1,2\n1,2"), "t x y | 0e0 1e0 2e0 | row 2 (line 3) is cut off");
    BOOST_CHECK_EQUAL(read_bytes("0 1\n1 2\n2 3 4\n"),
                      "? ? | 0e0 1e0 | 1e0 2e0 | row 3 (line 3) has 3 fields, not 2");
    BOOST_CHECK_EQUAL(read_bytes("t,x,y\n#N/A,1,2\n1,NaN,3\n"), "t x y | <#N/A> 1e0 2e0 | 1e0 <NaN> 3e0");
    BOOST_CHECK_EQUAL(read_bytes("t x y\n0 1\n1 2 3\n2 3 4\n"), "t x y | row 1 (line 2) has 2 fields, not 3");
    BOOST_CHECK_EQUAL(read_bytes("0 1\nstep failed\n1 2\n"),
                      "? ? | 0e0 1e0 | row 2 (line 2) is not a row of numbers: 'step failed'");
    BOOST_CHECK(
        read_bytes("0 1.25e+01\n1 1.26e+01\n2 1.27e+01\n3 1.28").ends_with("row 4 (line 4) is cut off"));
    BOOST_CHECK(
        read_bytes(R"([{"t": 0, "x": 1}, {"t": 1, "x": 2}, {"t": 2, "x)").ends_with("row 3 is cut off"));
}

BOOST_AUTO_TEST_CASE(an_ambiguous_or_foreign_file_is_refused_with_the_cause) {
    BOOST_CHECK_EQUAL(read_bytes(""), "is empty");
    BOOST_CHECK(read_bytes("t,x,y\n").starts_with("has no rows"));
    BOOST_CHECK(read_bytes("t,x\n0,5,1,25\n1,5,2,25\n").ends_with("separate them with semicolons"));
    BOOST_CHECK_EQUAL(read_bytes("t;x\n0,5;1,5\n1,5;1.234\n"), "t x | 5e-1 15e-1 | 15e-1 <1.234>");
    BOOST_CHECK(read_bytes("\x1f\x8b\x08").starts_with("is compressed with gzip"));
    BOOST_CHECK(read_bytes(R"({"t": 0, "x": 1})").starts_with("has no array"));
    BOOST_CHECK(read_bytes(std::string(17 << 20, '1')).starts_with("has a line of over 16 MB"));
    BOOST_CHECK_EQUAL(read_path("/no/such/file"), "cannot be opened: No such file or directory");
}

BOOST_AUTO_TEST_CASE(a_pipe_can_be_read_twice) {
    int ends[2];
    BOOST_REQUIRE_EQUAL(::pipe(ends), 0);
    BOOST_REQUIRE_EQUAL(::write(ends[1], "0 1\n2 3\n", 8), 8);
    ::close(ends[1]);
    BOOST_CHECK_EQUAL(read_path("/dev/fd/" + std::to_string(ends[0])), "? ? | 0e0 1e0 | 2e0 3e0");
    ::close(ends[0]);
}

BOOST_AUTO_TEST_CASE(lines_survive_the_ends_of_blocks) {
    std::string bytes;
    for (int i = 0; i < 60'000; ++i) bytes += std::to_string(i) + ",1\r\n";
    const ScratchFile file(bytes);
    const auto source = open_rows(file.path);
    long rows = 0;
    for (InputRow row; source->next(row) && row.line == rows + 1 && row.cells[0].approximate() == rows;)
        ++rows;
    BOOST_CHECK_EQUAL(rows, 60'000);
}

BOOST_AUTO_TEST_SUITE_END()
