#include "lib/base/json.hpp"

#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <random>

using namespace ulpine;

BOOST_AUTO_TEST_SUITE(typed_json)

// The C library reads the decimal, so the nearest double is not of our making.
BOOST_AUTO_TEST_CASE(a_number_keeps_its_bits_in_storage_and_rounds_as_its_decimal) {
    std::mt19937_64 random(10);
    for (const int bits : {11, 24, 53, 54, 64, 113, 300}) {
        std::vector<std::string> texts{"0", "-0", "inf", "-inf", "1e-5000", "-3e5000", "0.5"};
        for (int i = 0; i < 200; ++i)
            texts.push_back(std::to_string(static_cast<long>(random())) + "e-" + std::to_string(i));
        for (const std::string& text : texts) {
            const Mpfr value = from_decimal(text, bits);
            const Json number = json_from_bytes(json_bytes(json_number(value)));
            const std::string decimal = to_decimal(value);
            BOOST_CHECK_EQUAL(with_decimal_strings(number).get<std::string>(), decimal);
            BOOST_CHECK_EQUAL(floats_in<double>(number).at(0), std::strtod(decimal.c_str(), nullptr));
            if (bits == 64)
                BOOST_CHECK_EQUAL(
                    floats_in<long double>(number).at(0),
                    static_cast<long double>(rounded(Mpfr(std::strtold(text.c_str(), nullptr)), 64)));
        }
    }
    BOOST_CHECK(with_decimal_strings(json_number(from_decimal("nan", 53))) == "nan");
}

BOOST_AUTO_TEST_CASE(packed_rows_become_a_list_of_their_pattern) {
    Json rows = packed_rows(Json::parse(R"({"t": null, "state": {"x": null}})"));
    BOOST_CHECK_EQUAL(json_text(with_decimal_strings(rows)), "[]");
    for (const char* text : {"1", "0.25", "2"}) append_number(rows, json_number(from_decimal(text, 100)));
    append_number(rows, json_decimal("0.500"));
    BOOST_CHECK(floats_in<double>(rows) == (std::vector<double>{1, 0.25, 2, 0.5}));
    BOOST_CHECK_EQUAL(json_text(with_decimal_strings(rows), -1),
                      R"([{"t":"1","state":{"x":"0.25"}},{"t":"2","state":{"x":"0.500"}}])");
}

BOOST_AUTO_TEST_SUITE_END()
