#include "studies/run/detail/plots.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "lib/models/field_sum.hpp"
#include "lib/models/units.hpp"

namespace ulpine::detail::inline of_run_study {
namespace {

constexpr double orbit_side = 560;  // in pixels

// The unit that ends a key's value, if any.
std::string unit_given_for(const Scenario& scenario, const Job& job, const std::string& path,
                           Dimension dimension) {
    if (!is_given_with_unit(scenario, job, path, dimension)) return "";
    std::string longest;
    for (const std::string& unit : unit_names(dimension)) {
        if (unit.size() > longest.size() && trimmed(scenario.find(path)->values.at(0)).ends_with(unit))
            longest = unit;
    }
    return longest;
}

std::string with_unit(const std::string& name, const std::string& unit) {
    return unit.empty() ? name : name + " [" + unit + "]";
}

// A field that does not change with both x and y is a slab, with nothing special about the z axis.
bool may_have_axis(const Field& field) {
    const auto changes_with = [&](const Expr& coordinate) {
        Vector change;
        for (std::size_t i = 0; i < 3; ++i) change[i] = derivative(field.magnetic[i], coordinate);
        return !is_zero(change);
    };
    return planet_radius(field) || (changes_with(Expr::variable(0)) && changes_with(Expr::variable(1)));
}

// Of the points, and of the origin too if asked.
double extent_of(const std::vector<double>& values, bool with_origin) {
    const auto [low, high] = std::ranges::minmax(values);
    return with_origin ? std::max(high, 0.0) - std::min(low, 0.0) : high - low;
}

}  // namespace

std::vector<std::string> run_plot_names(const Problem& problem) {
    std::vector<std::string> names;
    if (problem.particle) names = {"xy", "xz", "yz", "rz"};
    if (!problem.particle && problem.system.size() > 1) names = {"phase"};
    names.emplace_back("variables");
    if (!problem.invariants.empty()) names.emplace_back("invariants");
    return names;
}

RunPlots::RunPlots(const Scenario& scenario, const Job& job, const RunResult& result,
                   const OutputUnits& units, const Trace& trace)
    : problem_(job.problem), result_(result), trace_(trace) {
    if (!problem_.particle) return;
    const Particle& particle = *problem_.particle;
    const auto unit = [](const std::string& name, Dimension dimension, const Expr& own_size) {
        return AxisUnit{name, approximate(own_size / find_unit(name, dimension).value())};
    };
    if (units.si()) {
        time_unit_ = {"s"};
        length_unit_ = {"m"};
        speed_unit_ = {"m/s"};
    } else {
        const std::string time = unit_given_for(scenario, job, "run.until", Dimension::time);
        time_unit_ =
            time.empty() ? AxisUnit{"\u03c4\u2080"} : unit(time, Dimension::time, particle.time_unit());
        const std::string length = unit_given_for(scenario, job, "field.length", Dimension::length);
        length_unit_ = unit("RE", Dimension::length, particle.length_unit);
        if (length_unit_.factor != 1)
            length_unit_ = unit(length.empty() ? "m" : length, Dimension::length, particle.length_unit);
        speed_unit_ = unit("c", Dimension::speed, particle.speed_unit());
        const auto& state = trace.variables();
        if (std::hypot(state[3][0], state[4][0], state[5][0]) * speed_unit_.factor < 0.1)
            speed_unit_ = unit("km/s", Dimension::speed, particle.speed_unit());
    }
    if (const auto radius = planet_radius(particle.field))
        planet_radius_ = approximate(*radius * units.factor(0)) * length_unit_.factor;
}

RunPlots::Coordinate RunPlots::time() const {
    Coordinate time{with_unit("t", time_unit_.name)};
    for (const double t : trace_.times()) time.values.push_back(t * time_unit_.factor);
    for (const EventRecord& record : result_.events)
        time.at_events.push_back(static_cast<double>(record.t) * time_unit_.factor);
    return time;
}

RunPlots::Coordinate RunPlots::variable(int index) const {
    const AxisUnit unit = index < 3 ? length_unit_ : index < 6 ? speed_unit_ : AxisUnit();
    Coordinate shown{with_unit(problem_.system.names[index], unit.name)};
    for (const double value : trace_.variables()[index]) shown.values.push_back(value * unit.factor);
    for (const EventRecord& record : result_.events)
        shown.at_events.push_back(static_cast<double>(record.state[index]) * unit.factor);
    return shown;
}

RunPlots::Coordinate RunPlots::cylindrical_radius() const {
    Coordinate radius = variable(0);
    const Coordinate y = variable(1);
    radius.label = with_unit("R", length_unit_.name);
    const auto length = [](double a, double b) { return std::hypot(a, b); };
    std::ranges::transform(radius.values, y.values, radius.values.begin(), length);
    std::ranges::transform(radius.at_events, y.at_events, radius.at_events.begin(), length);
    return radius;
}

bool RunPlots::is_fixed(int variable) const { return extent_of(trace_.variables()[variable], false) == 0; }

LinePlot RunPlots::plot_of(const Coordinate& across, const Coordinate& up) const {
    LinePlot plot{
        .x = {across.label}, .y = {up.label}, .curves = {{.x = across.values, .y = up.values, .band = true}}};
    std::vector<Curve> marks;
    marks.reserve(problem_.system.events.size());
    for (const Event& event : problem_.system.events)
        marks.push_back({.label = "event " + event.name,
                         .line = LineStyle::none,
                         .color = static_cast<int>(marks.size()) + 2});
    for (std::size_t i = 0; i < result_.events.size(); ++i) {
        marks[result_.events[i].event].x.push_back(across.at_events[i]);
        marks[result_.events[i].event].y.push_back(up.at_events[i]);
    }
    std::ranges::copy_if(marks, std::back_inserter(plot.curves),
                         [](const Curve& curve) { return !curve.x.empty(); });
    return plot;
}

LinePlot RunPlots::trajectory(const Coordinate& across, const Coordinate& up) const {
    LinePlot plot = plot_of(across, up);
    plot.curves.push_back({.label = "start",
                           .x = {across.values[0]},
                           .y = {up.values[0]},
                           .line = LineStyle::none,
                           .color = 1});
    plot.curves[0].dots = !problem_.particle;  // an attractor has no sharp edge to shade up to
    plot.width = orbit_side;
    plot.height = problem_.particle ? orbit_side : 0.75 * orbit_side;
    return plot;
}

LinePlot RunPlots::plane(const std::string& name) const {
    const Coordinate across = name == "rz" ? cylindrical_radius() : variable(name[0] - 'x');
    Coordinate up = variable(name[1] - 'x');
    if (name == "rz") up.label = with_unit("Z", length_unit_.name);
    LinePlot plot = trajectory(across, up);
    plot.equal_aspect = true;
    const auto extent = [&](bool with_origin) {
        return std::max(extent_of(across.values, with_origin), extent_of(up.values, with_origin));
    };
    // An orbit that would be a speck beside the planet is shown close up.
    const bool has_planet = planet_radius_ > 0 && 8 * extent(false) > extent(true);
    if (has_planet) plot.discs = {{.label = "planet", .radius = planet_radius_}};
    if (name == "rz" && (has_planet || std::ranges::min(across.values) < 0.25 * extent(false)))
        plot.x.min = 0;
    return plot;
}

std::vector<LinePlot> RunPlots::orbits() const {
    std::vector<LinePlot> views;
    if (!problem_.particle) {
        for (int up = 1; up < std::min(problem_.system.size(), 3); ++up)
            views.push_back(trajectory(variable(0), variable(up)));
        return views;
    }
    if (is_fixed(0) || is_fixed(1) || is_fixed(2))
        return {plane(is_fixed(2) ? "xy" : is_fixed(1) ? "xz" : "yz")};
    if (!may_have_axis(problem_.particle->field)) return {plane("xy"), plane("xz"), plane("yz")};
    return {plane("rz"), plane("xy"), plane("xz")};
}

PlotGrid RunPlots::history() const {
    PlotGrid grid;
    const Coordinate t = time();
    for (int panel = 0; panel < std::ssize(trace_.variables()); ++panel) {
        const int index = problem_.particle && panel < 6 ? panel / 2 + panel % 2 * 3 : panel;  // x beside vx
        grid.panels.emplace_back(plot_of(t, variable(index)));
    }
    return grid;
}

LinePlot RunPlots::invariants() const {
    const Coordinate t = time();
    const std::size_t stride = t.values.size() / 4096 + 1;
    LinePlot plot{.x = {t.label}, .y = {.label = "error", .log = true}};
    for (std::size_t i = 0; i < trace_.errors().size(); ++i) {
        Curve& curve =
            plot.curves.emplace_back(Curve{.label = problem_.invariants[i].name, .line = LineStyle::none});
        for (std::size_t point = 0; point < t.values.size(); point += stride) {
            curve.x.push_back(t.values[point]);
            curve.y.push_back(trace_.errors()[i][point]);
        }
    }
    plot.references = {{.label = "epsilon", .value = (1 - result_.bits) * std::log10(2.0)}};
    return plot;
}

PlotGrid RunPlots::named(const std::string& name) const {
    if (name == "invariants") return {.panels = {invariants()}};
    if (name.size() == 2) return {.panels = {plane(name)}};
    const std::vector<LinePlot> views = name == "variables" ? std::vector<LinePlot>() : orbits();
    return views.empty() ? history() : PlotGrid{.panels = {views.begin(), views.end()}, .columns = 3};
}

}  // namespace ulpine::detail::inline of_run_study
