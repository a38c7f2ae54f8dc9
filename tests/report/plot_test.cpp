#include "lib/report/plot.hpp"

#include <boost/property_tree/xml_parser.hpp>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>

#include "lib/report/detail/panel.hpp"
#include "tests/support/files.hpp"

using namespace ulpine;
using namespace ulpine::test;

namespace {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

detail::AxisScale scale_between(double low, double high, bool log, bool vertical = false) {
    detail::AxisScale scale{.length = 400, .vertical = vertical};
    scale.settle({.log = log, .min = low, .max = high});
    return scale;
}

std::string tick_labels(double low, double high, bool log) {
    std::string labels;
    for (const auto& [value, label] : major_ticks(scale_between(low, high, log))) {
        labels += label.text + (label.exponent.empty() ? " " : "^") + label.exponent +
                  (label.exponent.empty() ? "" : " ");
    }
    return labels;
}

long double label_number(std::string text) {
    if (text.starts_with("−")) text.replace(0, 3, "-");
    return std::stold(text);
}

// The value that a reader takes from a label, or its log10.
long double meaning_of(const detail::CanvasText& label, bool log) {
    const long double exponent = label.exponent.empty() ? 0 : label_number(label.exponent);
    const long double mantissa = label.text == "10" && !label.exponent.empty() ? 1 : label_number(label.text);
    return log ? std::log10(mantissa) + exponent : mantissa * std::pow(10.0L, exponent);
}

void check_svg(const std::string& svg) {
    std::istringstream stream(svg);
    boost::property_tree::ptree tree;
    BOOST_CHECK_NO_THROW(boost::property_tree::read_xml(stream, tree));
    BOOST_TEST(occurrences(svg, "nan") + occurrences(svg, "inf") == 0);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plots)

BOOST_AUTO_TEST_CASE(ticks_are_round) {
    BOOST_TEST(tick_labels(-0.3, 0.3, false) == "−0.3 −0.2 −0.1 0 0.1 0.2 0.3 ");
    BOOST_TEST(tick_labels(1, 4, false) == "1 2 3 4 ");
    BOOST_TEST(tick_labels(0, 3e8, false) == "0 0.5×10^8 1.0×10^8 1.5×10^8 2.0×10^8 2.5×10^8 3.0×10^8 ");
    BOOST_TEST(tick_labels(-1000, 0, true) == "10^−1000 10^−800 10^−600 10^−400 10^−200 10^0 ");
    BOOST_TEST(tick_labels(-1, 1, true) == "0.1 0.2 0.5 1 2 5 10 ");
    BOOST_TEST(tick_labels(-1000, -999.5, true) == "1×10^−1000 2×10^−1000 3×10^−1000 ");
}

BOOST_AUTO_TEST_CASE(any_range_gets_ticks_whose_labels_tell_their_place) {
    std::mt19937 random(7);
    const auto uniform = [&](double low, double high) {
        return std::uniform_real_distribution(low, high)(random);
    };
    for (int trial = 0; trial < 1000; ++trial) {
        const bool log = trial % 2 == 0;
        const double low = uniform(-1, 1) * std::pow(10, log ? uniform(-1, 4) : uniform(-300, 300));
        const double span =
            log ? std::pow(10, uniform(-6, 4)) : std::abs(low) * std::pow(10, uniform(-14, 3));
        BOOST_TEST_INFO_SCOPE("trial " << trial << ": from " << low << ", span " << span);
        const detail::AxisScale scale = scale_between(low, low + span, log, trial % 4 < 2);
        const std::vector<detail::Tick> ticks = major_ticks(scale);
        BOOST_TEST((ticks.size() >= 2 && ticks.size() <= 16));
        for (const auto& [value, label] : ticks) {
            BOOST_TEST(std::abs(scale.pixel(value) - 200) <= 200.1);
            BOOST_TEST(std::abs(scale.pixel(meaning_of(label, log)) - scale.pixel(value)) < 0.1);
        }
    }
}

BOOST_AUTO_TEST_CASE(curves_break_at_gaps_and_stop_at_the_frame) {
    const auto x = scale_between(0, 8, false), y = scale_between(0, 4, false, true);
    const Curve curve{.x = {0, 1, 2, 3, 4, 5, 7, 8}, .y = {0, 1, missing, 2, -HUGE_VAL, 2, 6, 1e300}};
    BOOST_TEST(curve_path(curve, x, y) == "M0 400 50 300M250 200 300 0");
    const auto lone = marker_places(curve, x, y);
    BOOST_REQUIRE(lone.size() == 1U);
    BOOST_TEST(detail::coordinates(lone[0]) == "150 200");
    BOOST_CHECK_THROW(to_svg(LinePlot{.curves = {{.x = {1}}}}), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(thinning_keeps_a_spike_and_bounds_a_retraced_orbit) {
    const auto x = scale_between(-1, 1, false), y = scale_between(-1, 1, false, true);
    Curve series, orbit;
    for (int i = 0; i < 100'000; ++i) {
        series.x.push_back(i * 1e-5);
        series.y.push_back(i == 50'001 ? 0.9 : 0.01 * std::sin(i));
        orbit.x.push_back(std::cos(0.1 * i));
        orbit.y.push_back(std::sin(0.1 * i));
    }
    const std::string path = curve_path(series, x, y);
    BOOST_TEST(occurrences(path, " 300 20 ") == 1);
    BOOST_TEST(path.size() < 20'000U);
    BOOST_TEST(curve_path(orbit, x, y).size() < 50'000U);  // 1.1 MB if not thinned
}

BOOST_AUTO_TEST_CASE(equal_aspect_draws_a_square_square) {
    const Curve corner{.x = {0, 1, 1}, .y = {0, 0, 1}}, wide{.x = {0, 5}, .y = {0, 0}};
    const std::string svg = to_svg(LinePlot{.curves = {corner, wide}, .equal_aspect = true});
    std::istringstream path(svg.substr(svg.find("d=\"M", svg.find(detail::palette_color(0))) + 4));
    double left = 0, bottom = 0, right = 0, top = 0;
    path >> left >> bottom >> right >> bottom >> right >> top;
    BOOST_TEST(right - left > 50);
    BOOST_TEST(std::abs((right - left) - (bottom - top)) <= 0.2);  // coordinates have one decimal
}

BOOST_AUTO_TEST_CASE(a_stack_is_as_high_as_its_sum) {
    // 1e-1000 + 3e-1000 beside 4e-1000: two bars must end at one height.
    const std::string svg = to_svg(
        BarChart{.groups = {"a", "b"},
                 .parts = {{"", {std::log10(3) - 1000, std::log10(4) - 1000}}, {"", {-1000, -HUGE_VAL}}},
                 .stacked = true});
    const std::size_t last_top = svg.find(" y=", svg.rfind("<rect"));
    BOOST_TEST(occurrences(svg, "<rect x=") == 3);
    BOOST_TEST(occurrences(svg, svg.substr(last_top, svg.find("height", last_top) - last_top)) == 2);
}

BOOST_AUTO_TEST_CASE(all_text_is_escaped) {
    const std::string typed = "<b>&\x01\xff";
    const std::string svg =
        to_svg(PlotGrid{typed,
                        {LinePlot{typed, {typed}, {typed}, {{typed, {1}, {1}}}, {{typed, 1}}},
                         HeatMap{typed, typed, typed, {typed}, {typed}, {typed}, {{{0, typed}}}},
                         BarChart{typed, typed, typed, {typed}, {{typed, {1}}}}}});
    check_svg(svg);
    BOOST_TEST(occurrences(svg, "&lt;b&gt;&amp;\\x01\\xff") == 19);
    BOOST_TEST(occurrences(svg, "<b>") == 0);
}

BOOST_AUTO_TEST_CASE(empty_and_extreme_data_still_draw) {
    PlotGrid grid{.panels = {LinePlot{}, HeatMap{}, BarChart{}, HeatMap{.columns = {"a"}, .rows = {"b"}}}};
    for (const double a : {0.0, 5e-324, -1.7e308, missing}) {
        for (const double b : {0.0, 1.7e308, HUGE_VAL}) {
            for (const bool log : {false, true}) {
                grid.panels.emplace_back(LinePlot{.x = {.log = log},
                                                  .y = {.log = log, .min = b},
                                                  .curves = {{.x = {a, b}, .y = {b, a}}},
                                                  .equal_aspect = !log});
            }
            grid.panels.emplace_back(
                BarChart{.groups = {"g"}, .parts = {{"", {a}}, {"", {b}}}, .stacked = true});
        }
    }
    check_svg(to_svg(grid));
    check_svg(to_svg(PlotGrid{}));
}

BOOST_AUTO_TEST_SUITE_END()
