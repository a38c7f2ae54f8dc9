#include <cmath>
#include <limits>

#include "lib/base/archive.hpp"
#include "lib/base/digest.hpp"
#include "lib/base/line_fit.hpp"
#include "tests/support/checks.hpp"

using namespace ulpine;

BOOST_AUTO_TEST_CASE(digests_have_their_published_check_values) {
    BOOST_TEST(checksum_of("123456789") == "995dc9bbdf1939fa");
    BOOST_TEST(digest_of(std::string_view()) == "cbf29ce484222325");
    BOOST_TEST(digest_of(std::string_view("foobar")) == "85944171f73967e8");
}

BOOST_AUTO_TEST_CASE(the_long_digest_sees_order_and_zero_bytes) {
    BOOST_TEST(long_digest_of("ab") != long_digest_of("ba"));
    BOOST_TEST(long_digest_of("a") != long_digest_of(std::string_view("\0a", 2)));
    BOOST_TEST(long_digest_of("a") != long_digest_of(std::string_view("a\0", 2)));
}

namespace {

struct Stored {
    long count = 0;
    std::string word;
    std::vector<double> values;
    Mpfr wide;

    void transfer(Archive& archive) {
        archive.resize(values);
        archive(count, word, values, wide);
    }
};

Stored restored(const std::string& text) {
    Archive archive(text);
    Stored stored;
    stored.transfer(archive);
    archive.expect_end();
    return stored;
}

}  // namespace

BOOST_AUTO_TEST_CASE(an_archive_keeps_every_bit_and_refuses_any_cut) {
    const WorkingBits width(300);
    Stored stored{std::numeric_limits<long>::min(),
                  "two words\n3:",
                  {0.1, -HUGE_VAL, std::numeric_limits<double>::denorm_min()},
                  pi(300)};
    Archive archive;
    stored.transfer(archive);
    const Stored copy = restored(archive.text());
    BOOST_TEST(copy.count == stored.count);
    BOOST_TEST(copy.word == stored.word);
    BOOST_TEST((copy.values == stored.values && copy.wide == stored.wide));

    for (std::size_t length = 0; length + 1 < archive.text().size(); ++length)
        BOOST_CHECK_THROW(restored(archive.text().substr(0, length)), InputError);
    BOOST_CHECK_THROW(restored(archive.text() + archive.text()), InputError);
}

BOOST_AUTO_TEST_CASE(a_line_fit_is_least_squares_far_from_the_origin) {
    // The residuals 1, -1, -1, 1 are orthogonal to every line.
    const std::vector<double> x{1e9, 1e9 + 1, 1e9 + 2, 1e9 + 3}, y{5 + 1, 7 - 1, 9 - 1, 11 + 1};
    const LineFit fit = fit_line(x, y).value();
    BOOST_TEST(std::abs(fit.slope - 2) < 1e-12);
    BOOST_TEST(std::abs(fit.at(1e9) - 5) < 1e-5);
    BOOST_TEST(!fit_line(std::vector{1.0, 1.0}, std::vector{0.0, 1.0}).has_value());
}
