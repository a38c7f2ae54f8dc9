#include <fcntl.h>

#include <boost/test/unit_test.hpp>

#include "lib/base/atomic_file.hpp"
#include "lib/table/output/table_writer.hpp"
#include "precision/errors.hpp"
#include "tests/support/files.hpp"

using namespace ulpine;
using namespace ulpine::test;

BOOST_FIXTURE_TEST_SUITE(table_writer, OutputFolder)

using Cells = std::vector<std::string>;

BOOST_AUTO_TEST_CASE(typed_names_stay_text_and_negative_numbers_stay_numbers) {
    const auto table =
        open_table(path("a.CSV"), {{"=x", "m"}, {.name = "note", .type = ColumnType::text}}, 53);
    for (const char* note : {"=1+1", " @a", "-a", "-2e5", "a;=b", "\t=c", "\"q\"\n"})
        table->add_row(Cells{"-1.5", note});
    table->commit();
    BOOST_TEST(contents("a.CSV") == R"('=x [m],note
-1.5,'=1+1
-1.5,' @a
-1.5,'-a
-1.5,-2e5
-1.5,"a;=b"
-1.5,\t=c
-1.5,"""q""\n"
)");
}

BOOST_AUTO_TEST_CASE(a_row_that_does_not_match_is_refused_whole) {
    const auto table = open_table(path("a.csv"), {{"x"}, {.name = "n", .type = ColumnType::count}}, 53);
    for (const Cells& row :
         {Cells{"1"}, Cells{"=1", "1"}, Cells{"1,5", "1"}, Cells{"+-1", "1"}, Cells{"1", "1.5"}}) {
        BOOST_CHECK_THROW(table->add_row(row), std::invalid_argument);
    }
    table->add_row(Cells{"1e-99999", "2"});
    table->commit();
    BOOST_TEST(contents("a.csv") == "x,n\n1e-99999,2\n");
    BOOST_CHECK_THROW(table->commit(), OutputError);
}

BOOST_AUTO_TEST_CASE(mistakes_show_before_the_first_row) {
    BOOST_CHECK_THROW(open_table(path("a.xlsx"), {{"x"}}, 53), InputError);
    BOOST_CHECK_THROW(open_table(path("a.json"), {{"x"}}, 53, "{broken"), std::invalid_argument);
    for (const char* name : {"no/a.csv", "no/a.ecsv", "no/a.json", "no/a.npy", "no/a.h5"}) {
        BOOST_CHECK_THROW(open_table(path(name), {{"x"}}, 53), Error);
    }
    BOOST_TEST((is_table_path("a.npy") && is_table_path("/dev/stdout") && !is_table_path("a.svg")));
}

BOOST_AUTO_TEST_CASE(an_abandoned_table_leaves_nothing) {
    for (const char* name : {"a.csv", "a.json", "a.npy"})
        open_table(path(name), {{"x"}}, 53)->add_row(Cells{"1"});
    BOOST_TEST(file_count() == 0);
}

BOOST_AUTO_TEST_CASE(a_table_on_standard_output_keeps_its_place_among_other_lines) {
    const int log = ::open(path("log").c_str(), O_CREAT | O_WRONLY, 0600);
    {
        const Redirection redirection(STDOUT_FILENO, log);
        print("before\n");
        const auto table = open_standard_output_table({{"t", "s"}});
        table->add_row(std::vector<std::string>{"3"});
        table->commit();
        print("after\n");
    }
    ::close(log);
    BOOST_TEST(contents("log") == "before\nt [s]\n3\nafter\n");
}

BOOST_AUTO_TEST_SUITE_END()
