#include "studies/paper/detail/stored_run.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

using namespace ulpine;
using namespace ulpine::paper;

namespace {

HistoryPoint point_at(const Mpfr& x) { return {1, 0, 0, 0, no_value, {x, -x, mpfr_zero(bits_of(x))}}; }

}  // namespace

BOOST_AUTO_TEST_CASE(every_value_of_a_first_format_run_is_read_and_written_again) {
    std::set<std::size_t> kinds;
    for (const auto& entry : std::filesystem::directory_iterator(ULPINE_SOURCE_DIR "/tests/paper/state-v1")) {
        std::ifstream file(entry.path());
        std::string text;
        for (int line = 0; line < 3; ++line) std::getline(file, text);  // the first two frame the job
        const StoredRun run = decode(text);
        kinds.insert(run.output.index());
        BOOST_TEST((nlohmann::json::parse(encode(run)) == nlohmann::json::parse(text)), entry.path());
    }
    BOOST_TEST(kinds.size() == std::variant_size_v<RunOutput>);
}

BOOST_AUTO_TEST_CASE(a_stored_position_keeps_every_bit) {
    for (int bits = 53; bits < 420; ++bits) {
        for (const int exponent : {-70, -9, 0, 20, 300}) {
            const Mpfr x = ldexp(pi(bits), exponent);
            const std::string text = encode({0, Measurement{.history = {point_at(x)}}});
            const StoredRun read = decode(text);
            const HistoryPoint& point = std::get<Measurement>(read.output).history.at(0);
            BOOST_TEST((point.position == point_at(x).position), bits << " bits, times 2^" << exponent);
            BOOST_TEST(std::isnan(point.largest_position_error));
            BOOST_TEST(encode(read) == text);
        }
    }
}

BOOST_AUTO_TEST_CASE(positions_of_different_widths_are_subtracted_in_full) {
    // Pi less its nearest double, in x and in y.
    BOOST_CHECK_CLOSE(distance_between(point_at(pi(53)), point_at(pi(256))),
                      std::sqrt(2.0) * 1.2246467991473532e-16, 1e-12);
}
