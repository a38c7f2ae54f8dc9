#include "lib/base/text.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "lib/base/number_text.hpp"

using namespace ulpine;

BOOST_AUTO_TEST_CASE(controls_and_broken_bytes_become_visible) {
    BOOST_TEST(printable("\x1b[2J\xc2\x9b") == "\\x1b[2J\\x9b");
    BOOST_TEST(printable("\xc0\xaf \xed\xa0\x80 \xe2\x82") == "\\xc0\\xaf \\xed\\xa0\\x80 \\xe2\\x82");
    BOOST_TEST(printable("a\u202e\u202c") == "a\\u202e\\u202c");
    BOOST_TEST(printable("ω₀ 𝛾") == "ω₀ 𝛾");
}

BOOST_AUTO_TEST_CASE(magnitudes) {
    BOOST_TEST(format_magnitude(std::log10(3.2) - 1000) == "3.2e-1000");
    BOOST_TEST(format_magnitude(std::log10(9.96e-5)) == "1.0e-4");
    BOOST_TEST(format_magnitude(std::log10(456.0), 3) == "4.56e+2");
    BOOST_TEST(format_magnitude(-1e-9, 1) == "1e+0");
    BOOST_TEST(format_magnitude(-HUGE_VAL) == "0");
    BOOST_TEST(format_magnitude(std::nan("")) == "nan");
}

BOOST_AUTO_TEST_CASE(durations_round_into_the_next_unit) {
    for (const auto& [seconds, expected] : {std::pair{4.2e-7, "420 ns"},
                                            {0.0031, "3.1 ms"},
                                            {0.9997, "1.0 s"},
                                            {9.97, "10 s"},
                                            {59.7, "1 min"},
                                            {125.0, "2 min 5 s"},
                                            {3599.8, "1 h"},
                                            {12000.0, "3 h 20 min"},
                                            {187200.0, "2 d 4 h"}}) {
        BOOST_TEST(format_duration(seconds) == expected);
    }
}

BOOST_AUTO_TEST_CASE(trimming_and_lowering_leave_other_letters_alone) {
    BOOST_TEST(trimmed("\t\u00a0 a b\u00a0\r\n") == "a b");
    BOOST_TEST(trimmed("voil\u00e0") == "voil\u00e0");  // its last byte is that of a no-break space
    BOOST_TEST(lowered("@AZ[ \u00c9") == "@az[ \u00c9");
}

BOOST_AUTO_TEST_CASE(any_bytes_make_a_json_string) {
    BOOST_TEST(valid_utf8("a\xff") == "a\ufffd");
    BOOST_TEST(json_string("\"\\") == R"("\"\\")");
    for (int byte = 0; byte < 256; ++byte)
        BOOST_TEST(is_json(json_string(std::string(1, static_cast<char>(byte)))));
    BOOST_TEST(!is_json("{broken"));
}
