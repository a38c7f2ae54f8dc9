// Users' own C++ systems, beside Boost.Odeint and closed forms.

#include "studies/api/functor.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/numeric/odeint/integrate/integrate_n_steps.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <numbers>

#include "studies/api/ulpine_generic.hpp"
#include "studies/compare/compare.hpp"
#include "tests/support/checks.hpp"

namespace ulpine::test {
namespace {

using Vector = std::vector<double>;
namespace multiprecision = boost::multiprecision;

void duffing(const Vector& x, Vector& dxdt, double t) {
    dxdt[0] = x[1];
    dxdt[1] = (x[1] > 0 ? -0.3 : -0.1) * x[1] - x[0] * x[0] * x[0] + std::cos(t);
}

// y = 1/(1 + t^2).
const auto bell = [](const auto& y, auto& dydt, const auto& t) { dydt[0] = -2.0 * t * y[0] * y[0]; };

// Decays at the rate 1 down to 1/2, and then at the rate 2: y(1) = 2 exp(-2).
const auto two_rates = [](const auto& y, auto& dydt, const auto& /*t*/) {
    dydt[0] = (y[0] > 0.5 ? -1.0 : -2.0) * y[0];
};

Job job_of(Problem problem) {
    Job job;
    job.problem = std::move(problem);
    job.settings.until = 1;
    return job;
}

BOOST_AUTO_TEST_CASE(an_odeint_system_and_observer_see_what_odeint_shows_them) {
    using Rows = std::vector<std::array<double, 3>>;
    const auto into = [](Rows& rows) {
        return [&rows](const Vector& x, double t) { rows.push_back({t, x[0], x[1]}); };
    };
    Rows theirs;
    Vector x{1, 0};
    integrate_n_steps(boost::numeric::odeint::runge_kutta4<Vector>(), duffing, x, 0.0, 0.3, 10, into(theirs));
    for (const Arithmetic arithmetic : {Arithmetic::plain, Arithmetic::tuned}) {
        Rows ours;
        x = {1, 0};
        integrate(duffing, x, 0.0, 3.0, {.method = "rk4", .step = 0.3, .arithmetic = arithmetic}, into(ours));
        BOOST_TEST_REQUIRE(ours.size() == theirs.size());
        for (std::size_t row = 0; row < ours.size(); ++row) {
            for (int i = 0; i < 3; ++i) BOOST_CHECK_SMALL(ours[row][i] - theirs[row][i], 1e-14);
        }
        BOOST_TEST(x[0] == ours.back()[1]);
    }
}

BOOST_AUTO_TEST_CASE(every_runge_kutta_method_takes_the_steps_that_it_takes_on_equations) {
    for (const char* method :
         {"euler", "heun", "midpoint", "rk4", "rk45", "dop853", "rkg", "backward-euler", "trapezoid"}) {
        for (const bool adaptive : {false, true}) {
            if (adaptive && !info_of(find_method(method)).adapts) continue;
            for (const Arithmetic arithmetic : {Arithmetic::plain, Arithmetic::tuned}) {
                BOOST_TEST_INFO_SCOPE(method << " " << adaptive << " " << name_of(arithmetic));
                FunctorSettings settings{.method = method, .tolerance = 1e-7, .arithmetic = arithmetic};
                if (!adaptive) settings.step = 0.125;
                std::array y{1.0};
                const RunResult expected =
                    run(traced_problem(bell, y), detail::settings_of(settings, 0, 5, 100));
                BOOST_TEST(integrate(bell, y, 0, 5, settings).counts.steps == expected.counts.steps);
                BOOST_CHECK_SMALL(y[0] - static_cast<double>(expected.state[0]), 1e-15);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(a_system_runs_in_the_type_of_its_state) {
    float single = 1;
    integrate([](float y, float& dydt, float /*t*/) { dydt = -y; }, single, 0.0F, -1.0F);
    BOOST_CHECK_SMALL(single - std::exp(1.0F), 1e-4F);
    std::vector wide{rounded(Mpfr(1), 300)};
    integrate(bell, wide, 0, 1, {.method = "rkg", .step = 0.0625, .stages = 20});
    BOOST_TEST(bits_of(wide[0]) == 300);
    BOOST_CHECK_LT(abs(wide[0] - 0.5), 1e-65);
}

BOOST_AUTO_TEST_CASE(a_failure_leaves_the_state_as_far_as_it_got_and_exceptions_pass_through) {
    std::array y{1.0};
    BOOST_CHECK_THROW(integrate([](const auto& x, auto& dxdt, double) { dxdt[0] = x[0] * x[0]; }, y, 0, 2),
                      IntegrationError);
    BOOST_TEST(y[0] > 1e10);
    y = {1};
    const auto table = [](const auto&, auto& dxdt, double t) {
        dxdt[0] = Vector{1, 2}.at(static_cast<int>(t));
    };
    BOOST_CHECK_THROW(integrate(table, y, 0, 3, {.method = "rk4", .step = 0.001}), std::out_of_range);
    ULPINE_CHECK_REFUSED(integrate(bell, y, 0, 1, {.method = "ps"}), "traced_problem");
    ULPINE_CHECK_REFUSED(integrate(bell, y, 0, 1, {.method = "rk4"}), "step");
    y = {NAN};
    ULPINE_CHECK_REFUSED(integrate(bell, y, 0, 1), "not finite");
}

BOOST_AUTO_TEST_CASE(a_traced_double_is_its_exact_binary_value) {
    Job job =
        job_of(traced_problem([](const auto&, auto& dydt, const auto&) { dydt[0] = 0.1; }, std::array{0.0}));
    job.settings.precision = Precision::mpfr(200);
    BOOST_TEST(run(job.problem, job.settings).state[0] == ldexp(Mpfr(3602879701896397L), -55));
}

BOOST_AUTO_TEST_CASE(a_floor_study_of_a_functor_gives_the_budget_of_its_equations) {
    const FloorOptions options{.grid = {.precisions = {Precision::parse("half"), Precision::parse("float"),
                                                       Precision::parse("float128")},
                                        .methods = {Method::rk4},
                                        .steps = {{Expr("0.01"), "0.01"}}}};
    const FloorResult ours = study_floor(job_of(functor_problem(bell, std::array{1.0})), options);
    const FloorResult traced = study_floor(job_of(traced_problem(bell, std::array{1.0})), options);
    BOOST_TEST((!ours.proof.proved && traced.proof.proved));
    for (std::size_t row = 0; row < 3; ++row) {
        const FloorCell &cell = ours.rows.at(row).cells.at(0), &expected = traced.rows.at(row).cells.at(0);
        BOOST_CHECK_LT(abs(cell.error - expected.error), 1e-6 * expected.truncation);
        BOOST_CHECK_LT(abs(cell.truncation / expected.truncation - 1), 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(studies_of_a_functor_that_branches_measure_against_its_true_solution) {
    const Job job = job_of(functor_problem(two_rates, std::array{1.0}));
    const FloorCell cell =
        study_floor(job, {.grid = {.precisions = {Precision{}}, .steps = {{Expr("1/8"), "1/8"}}}})
            .rows.at(0)
            .cells.at(0);
    std::array y{1.0};
    integrate(two_rates, y, 0, 1, {.method = "rk4", .step = 0.125});
    BOOST_CHECK_SMALL(static_cast<double>(cell.error) - std::abs(y[0] - 2 * std::exp(-2.0)), 1e-15);
    BOOST_TEST(compare_methods(job, {.seconds = 0.001}).curves.size() == 3U);
}

BOOST_AUTO_TEST_CASE(a_boost_type_of_eleven_bits_runs_as_half_precision_does) {
    using Half = multiprecision::number<multiprecision::cpp_bin_float<11, multiprecision::digit_base_2>>;
    Job job = job_of(traced_problem(bell, std::array{1.0}));
    job.settings.method = Method::rk4;
    job.settings.step = 0.125;
    job.settings.arithmetic = Arithmetic::plain;
    job.settings.precision = Precision::parse("half");
    const Mpfr expected = run(job.problem, job.settings).state[0];
    job.settings.precision = {};
    BOOST_TEST(run_in<Half>(job.problem, job.settings).state[0] == expected);
    BOOST_CHECK_LT(abs(expected - 0.5), 1e-3);
    job = job_of(make_problem([](const auto& t, const auto&, auto& dydt) { dydt[0] = erf(t); }, {0}));
    const double integral = std::erf(1.0) + std::expm1(-1.0) / std::sqrt(std::numbers::pi);
    for (const Method method : {Method::ps, Method::rk45}) {
        job.settings.method = method;
        BOOST_CHECK_LT(abs(run_in<Half>(job.problem, job.settings).state[0] - integral), 2e-3);
    }
}

}  // namespace
}  // namespace ulpine::test
