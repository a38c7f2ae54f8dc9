#include "studies/paper/detail/display.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/report/text_table.hpp"

namespace ulpine::paper {

std::string scientific(double value, int digits) {
    if (!std::isfinite(value)) return "-";
    return (value < 0 ? "-" : "") + format_magnitude(std::log10(std::abs(value)), digits);
}

std::string cpu_time(double seconds) {
    if (!std::isfinite(seconds)) return "-";
    return seconds < 100 ? fmt::format("{:.3g}", seconds) : fmt::format("{:.0f}", seconds);
}

std::string in_words(std::string_view name) {
    std::string words(name);
    std::replace(words.begin(), words.end(), '_', ' ');
    return words;
}

int color_of(const Solver& method) {
    if (method.method == Method::rkg && method.formulation == Formulation::velocity) return 4;
    return static_cast<int>(method.method);
}

LinePlot log_plot(const std::string& title, const std::string& y, const std::string& x) {
    return {.title = title, .x = {.label = x, .log = true}, .y = {.label = y, .log = true}};
}

Curve error_curve(const Case& problem, const Solver& method, const Measurement& run,
                  double HistoryPoint::*error) {
    Curve curve{.label = method.label, .color = color_of(method)};
    for (const HistoryPoint& at : run.history) {
        curve.x.push_back(std::log10(at.t / problem.gyroperiod));
        curve.y.push_back(std::log10(at.*error));
    }
    return curve;
}

Curve orbit_curve(const Solver& method, const Measurement& run) {
    Curve curve{.label = method.label, .color = color_of(method)};
    for (const auto& place : run.orbit) {
        curve.x.push_back(place[0]);
        curve.y.push_back(place[1]);
    }
    return curve;
}

LinePlot orbit_plot(const std::string& title, const std::string& unit) {
    return {.title = title, .x = {.label = "x (" + unit + ")"}, .y = {.label = "y (" + unit + ")"}};
}

}  // namespace ulpine::paper
