// A program written against release 0.1. It must build and pass, unchanged, with every later release.

// First, so that it sees only what <ulpine.hpp> declares.
#include "names.hpp"
// The rest.
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <cmath>
#include <fstream>
#include <iostream>
#include <numbers>
#include <source_location>

#include "headers.hpp"

namespace {

using namespace ulpine;

int failures = 0;

void check(bool holds, std::source_location place = std::source_location::current()) {
    if (holds) return;
    ++failures;
    std::cerr << place.file_name() << ':' << place.line() << ": check failed\n";
}

template <class Number>
bool near(const Number& value, double truth, double tolerance = 1e-14) {
    return std::abs(static_cast<double>(value) - truth) <= tolerance;
}

template <class Exception, class Call>
bool throws(Call call) {
    static_assert(std::is_base_of_v<Error, Exception>);
    try {
        call();
    } catch (const Exception&) {
        return true;
    }
    return false;
}

constexpr std::string_view sine_of_one = "0.8414709848078965066525023216302989996226";

// x = sin(w t) / w
Scenario oscillator() {
    Scenario scenario = Scenario::from_toml(R"(
[equations]
x = "v"
v = "-w^2*x"
[parameters]
w = 1
[initial]
x = 0
v = 1
[invariants]
energy = "v^2 + w^2*x^2"
)",
                                            "oscillator");
    scenario.set("run.until", "1");
    return scenario;
}

void problems_from_code() {
    const auto rhs = [](const auto& t, const auto& y, auto& slope) {
        slope[0] = cos(t);
        slope[1] = -Expr("0.1") * y[1];
    };
    Problem problem = make_problem(rhs, {0, Expr("1/3")});
    problem.system.events.push_back(
        {.name = "half", .when = Expr::variable(0) - Expr(1) / 2, .direction = Direction::up, .stop = false});
    problem.invariants.push_back({.name = "sine", .value = Expr::variable(0) - sin(Expr::time())});
    check(problem.system.size() == 2 && problem.system.names[1] == "y1" && !problem.particle);

    RunSettings settings;
    settings.until = 1;
    settings.precision = Precision::mpfr(200);
    const RunResult result =
        run(problem, settings, {.times = SampleTimes::evenly(0, 1, 3), .sample_invariants = true});
    require_success(result);
    check(result.outcome == Outcome::finished && name_of(result.outcome) == "finished");
    check(result.failure.empty() && result.warnings.empty() && result.seconds >= 0);
    check(result.bits == 200 && bits_of(result.state[0]) == 200 && result.t == 1);
    check(to_decimal(result.state[0], 40) == sine_of_one && near(result.state[1], std::exp(-0.1) / 3));
    check(result.counts.steps > 0 && result.counts.highest_order >= result.counts.lowest_order);
    check(result.samples.size() == 3 && near(result.samples[1].state[0], std::sin(0.5)));
    check(near(result.samples[1].t, 0.5) && near(result.samples[1].invariant_errors.at(0), 0, 1e-55));
    check(result.events.at(0).event == 0 && near(result.events[0].t, std::numbers::pi / 6));
    check(result.invariants.at(0).name == "sine" && near(result.invariants[0].max, 0, 1e-55));

    const RunResult own = run_in<boost::multiprecision::cpp_bin_float_50>(problem, settings);
    check(to_decimal(own.state[0], 40) == sine_of_one);
}

void every_method() {
    const Job job = resolve(oscillator());
    for (const Method method : {Method::ps, Method::rk4, Method::rk45, Method::rkg}) {
        const bool fixed = method == Method::rk4 || method == Method::rkg;
        RunSettings settings{StepSettings{.method = method,
                                          .arithmetic = Arithmetic::plain,
                                          .until = 1,
                                          .step = fixed ? std::optional(Expr("0.01")) : std::nullopt,
                                          .stages = 2,
                                          .tether = true}};
        settings.precision = Precision{.kind = ScalarKind::extended, .bits = 64};
        settings.formulation = Formulation::velocity;
        int rows = 0;
        const RunResult result = run(job.problem, settings,
                                     {.times = SampleTimes::at(0, 1, {Expr("1/4"), Expr("1/2")}),
                                      .on_sample = [&](const Sample&) { ++rows; },
                                      .hooks = {.monitor = [](double) {}}});
        check(near(result.state[0], std::sin(1.0), 1e-9) && rows == 2 && result.samples.empty());
    }
    check(name_of(Method::rkg) == "rkg" && Precision::parse("long-double").name() == "long-double");
}

void particles_from_code() {
    const Particle particle{.mass = 1,
                            .charge = 1,
                            .field_unit = 1,
                            .length_unit = 1,
                            .gamma = 1,
                            .relativistic = false,
                            .field = built_in_field(FieldKind::uniform)};
    const Problem problem = lorentz_problem(particle, {0, 0, 0}, {1, 0, 0});
    RunSettings settings;
    settings.until = 1;
    settings.formulation = Formulation::hamiltonian;
    const RunResult result = run(problem, settings);
    check(near(result.state[0], std::sin(1.0)) && near(result.state[1], std::cos(1.0) - 1));
    check(problem.particle->field.kind == FieldKind::uniform && !problem.particle->field.has_electric());
}

void scenarios_and_errors() {
    Scenario scenario = oscillator();
    scenario.set("parameters.w", "2");
    const Job job = resolve(scenario);
    check(near(run(job.problem, job.settings).state[0], std::sin(2.0) / 2));
    check(constant_sign(job.scope.at("w") - 2) == 0 && near(evaluate(job.scope.at("w"), 53), 2));
    check(job.scope.at("w").is_constant() && job.warnings.empty());
    check(throws<InputError>([] { load_scenario("no-such-scenario"); }));

    const Problem pole = make_problem([](const auto&, const auto& y, auto& f) { f[0] = y[0] * y[0]; }, {2});
    const RunResult failed = run(pole, job.settings);
    check(failed.outcome == Outcome::failed && near(failed.t, 0.5, 1e-9));
    check(throws<IntegrationError>([&] { require_success(failed); }));
    check(throws<OutputError>([] { write_file("no/such/folder/file", ""); }));
}

void step_by_step() {
    Scenario scenario = oscillator();
    scenario.set("run.until", "20");
    const Job job = resolve(scenario);
    const std::unique_ptr<Integration> first = start_integration(job.problem, job.settings);
    Sample sample;
    check(first->sample_at(from_decimal("1", 53), sample) && near(sample.state[0], std::sin(1.0)));
    check(first->advance(1) && first->outcome() == Outcome::running && first->present().t > 1);

    const std::unique_ptr<Integration> second = start_integration(job.problem, job.settings, {});
    second->restore(first->save());
    check(run(*first).state == run(*second).state && near(second->result().state[0], std::sin(20.0)));
}

void references() {
    const Job job = resolve(oscillator());
    const ReferenceSolution solution =
        reference_solution(job, {.digits = 40, .max_bits = 1000, .threads = 1}, SampleTimes::evenly(0, 1, 3));
    check(solution.digits == 40 && solution.failure.empty() && !solution.stopped && solution.bits > 133);
    check(to_decimal(solution.end.state[0], 40) == sine_of_one && solution.end.state[0].resolved);
    check(near(solution.samples.at(1).state[1].value, std::cos(0.5)) && solution.events.empty());

    const Progress progress{.monitor = [](double) {}, .on_stage = {}, .on_note = {}};
    ReferenceStream stream(job.problem, 1, {.digits = 20}, progress);
    Sample sample;
    do {
        stream.sample_at(from_decimal("0.5", stream.time_bits()), sample);
    } while (stream.must_repeat());
    check(near(sample.state[0], std::sin(0.5)) && stream.accuracy().rows == 1);
    check(stream.accuracy().digits >= 20 && near(reference_end(job, {}).end.state[1], std::cos(1.0)));
}

void validation() {
    const Job job = resolve(oscillator());
    std::vector<double> t, x;
    const auto table = open_table("rows.csv", {{.name = "t"}, {.name = "x", .unit = ""}}, 53);
    for (int i = 0; i <= 16; ++i) {
        t.push_back(i / 16.0);
        x.push_back(std::sin(t.back()) + 1e-8 * std::sin(1.0) * t.back());
        table->add_row(std::vector{to_decimal(Mpfr(t.back()), 17), to_decimal(Mpfr(x.back()), 17)});
    }
    table->commit();

    const auto column = [](const std::vector<double>& values) {
        return ArrayColumn{.data = reinterpret_cast<const char*>(values.data()),
                           .stride = sizeof(double),
                           .type = ElementType::from_numpy("<f8")};
    };
    ArraySource arrays({.name = "arrays", .columns = {{.name = "t"}, {.name = "x"}}}, {column(t), column(x)},
                       t.size());
    const std::unique_ptr<RowSource> file = open_rows("rows.csv", {.variables = {"x", "v"}});
    for (RowSource* rows : {static_cast<RowSource*>(&arrays), file.get()}) {
        const Validation found =
            validate(job.problem, *rows, {.columns = {"t", "x"}, .trusted_digits = 3, .threads = 1});
        check(found.rows == 17 && near(found.digits.min, 8, 0.01) && near(found.digits.last, 8, 0.01));
        check(found.limit == Limit::truncation && found.diagnosis.empty() && found.trusted_until);
        check(found.variables.at(0).name == "x" && found.best_double->digits.min > 14);
    }
}

void floors_and_costs() {
    const Job job = resolve(oscillator());
    const std::vector precisions{Precision::parse("float"), Precision::parse("double")};
    const FloorResult floors = study_floor(
        job,
        {.grid = {.precisions = precisions, .steps = {{Expr("1/4"), "1/4"}}, .orders = {1, 4, 8, 12, 16, 20}},
         .metric = state_metric,
         .placement = {.threads = 1}});
    const FloorRow& row = floors.rows.at(1);
    check(row.floor.reached && row.floor.error < 1e-15 && row.floor.cell.recipe.precision.bits == 53);
    check(floors.rows[0].floor.error > 1e-10 && floors.rows[0].floor.error < 1e-6);
    const FloorCell& euler = row.cells.at(0);
    check(euler.recipe.order == 1 && euler.steps == 4 && euler.source() == ErrorSource::truncation);
    // Euler's method gives (1 + i/4)^4, whose real and imaginary parts are v and x.
    check(near(euler.truncation, (0.9375 - std::sin(1.0)) / std::sin(1.0), 0.01));
    check(euler.roundoff < 1e-15 && euler.input < 1e-15);

    const GrowthResult growth = study_growth(job, {.metric = "energy", .members = 4});
    check(growth.members == 4 && growth.curves.at(0).points.back().rms < 1e-14);

    const CompareResult costs = compare_methods(
        job, {.methods = {Method::ps, Method::rk4}, .targets = {Expr("1e-8")}, .seconds = 0.1, .threads = 1});
    const WorkPoint &ps = costs.curves.at(0).matched.at(0).run.value(),
                    &rk4 = costs.curves.at(1).matched.at(0).run.value();
    check(ps.error <= 1e-8 && rk4.error <= 1e-8 && ps.steps < rk4.steps && rk4.recipe.method == Method::rk4);
}

void series_and_periods() {
    Scenario scenario = oscillator();
    scenario.set("run.order", "5");
    const SeriesResult sine = series(resolve(scenario), {.step = Expr("1/2"), .exact = true});
    check(sine.order == 5 && sine.names[0] == "x" && sine.coefficients[0].at(5).exact == Rational(1, 120));
    check(near(sine.sums.at(0).rows.at(3).value, 0.5 - 0.125 / 6) && sine.form.recurrences.size() == 2);

    const PeriodsResult periods =
        measure_periods(resolve(load_scenario("dipole-proton")), {.gyroperiods = 200, .surface = 1});
    // 2 pi gamma m / (q B), at 5 radii
    const double gyration = 2 * std::numbers::pi * 1.000107 * 1.672622e-27 / (1.602177e-19 * 3.12e-5 / 125);
    check(periods.fate == Fate::trapped && near(periods.gyration.theory_seconds.value(), gyration, 1e-6));
    check(near(periods.gyration.seconds.value(), gyration, 0.003) && near(periods.shell.value(), 5, 1e-9));
    check(near(periods.bounce.seconds.value(), periods.bounce.theory_seconds.value(), 0.3));
}

void commands_and_sweeps() {
    const auto& studies = all_studies();
    for (const char* name : {"run", "reference", "validate", "floor", "compare", "series", "periods", "sweep",
                             "paper", "examples"}) {
        check(std::ranges::find(studies, name, &Study::name) != studies.end());
    }
    Options options;
    options.add("--digits", "40");
    const Answer answer =
        std::ranges::find(studies, "reference", &Study::name)
            ->answer({.scenario = oscillator(), .options = options, .wanted = Wanted::both, .threads = 1});
    check(answer.status == Status::done && answer.failure.empty() && answer.warnings.empty());
    check(answer.json.at("state").at("x").get<std::string>() == sine_of_one);
    check(answer.text.find(sine_of_one) != std::string::npos);

    const SweepSummary summary =
        sweep(oscillator(), {.vary = {"w=1,2,3"}, .study = "run", .placement = {.threads = 2}},
              [](const SweepJob& job) {
                  const double w = static_cast<double>(job.index) + 1;
                  check(job.values.at(0).key == "parameters.w" && job.answer.status == Status::done);
                  check(near(std::stod(job.answer.json.at("state").at("v").get<std::string>()), std::cos(w)));
              });
    check(summary.status == Status::done && summary.tally.delivered == 3 && summary.tally.failed == 0);

    const JobList squares{
        .name = "squares", .identity = "4", .count = 4, .run = [](long index, const Monitor&) {
            return std::to_string(index * index);
        }};
    check(require_data(collect_jobs(squares, {.threads = 2}).at(3)) == "9");
    check(throws<InputError>([] { reproduce_paper({.items = {"no-such-item"}, .shorten = 100}); }));
}

void reports() {
    const LinePlot plot{.title = "a < b",
                        .x = {.label = "order"},
                        .y = {.label = "error", .log = true},
                        .curves = {{.label = "double", .x = {4, 8}, .y = {-6.2, -15.1}, .markers = true}}};
    const HeatMap map{.columns = {"c"}, .rows = {"r"}, .categories = {"k"}, .cells = {{{.category = 0}}}};
    const BarChart bars{.groups = {"g"}, .parts = {{.label = "p", .values = {-3}}}, .stacked = true};
    const std::string svg = to_svg(PlotGrid{.panels = {plot, map, bars}, .columns = 2});
    check(svg.find("a &lt; b") != std::string::npos && to_svg(plot).find("<svg") != std::string::npos);

    const TextTable table{.header = {"error", "time"}, .rows = {{format_magnitude(-3), format_duration(12)}}};
    check(table.rows[0][0] == "1.0e-3" && table.rows[0][1] == "12 s");
    AtomicFile file("page.html");
    file.write(HtmlPage("title").heading("floors").table(table).figure(svg).str());
    check(!std::ifstream("page.html"));
    file.commit();
    check(std::ifstream("page.html").good());
    ProgressBar("work", false).update(0.5);
}

}  // namespace

int main() {
    problems_from_code();
    every_method();
    particles_from_code();
    scenarios_and_errors();
    step_by_step();
    references();
    validation();
    floors_and_costs();
    series_and_periods();
    commands_and_sweeps();
    reports();
    ulpine::print(failures == 0 ? "passed\n" : "failed\n");
    return failures == 0 ? 0 : 1;
}
