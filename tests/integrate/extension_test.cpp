// Methods from tableaus given at run time, and states that are set.

#include <boost/test/unit_test.hpp>

#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/kernels/instruction_set.hpp"
#include "precision/errors.hpp"
#include "precision/scalar.hpp"
#include "tests/integrate/jobs.hpp"

namespace ulpine::test {
namespace {

// Gill's method of order 4 (Proc. Cambridge Philos. Soc. 47, 1951), whose constants are irrational.
Tableau gill_tableau() {
    const Expr half = Expr(1) / 2, root = sqrt(half), sixth = Expr(1) / 6;
    return {.a = {{}, {half}, {root - half, 1 - root}, {0, -root, 1 + root}},
            .b = {sixth, (1 - root) / 3, (1 + root) / 3, sixth}};
}

// So many steps of Euler's method in one.
Tableau euler_steps(int count) {
    Tableau tableau{.a = {}, .b = std::vector<Expr>(count, Expr(1) / count)};
    for (int i = 0; i < count; ++i) tableau.a.emplace_back(i, Expr(1) / count);
    return tableau;
}

Job typed_job(const std::vector<std::string>& equations, Keys keys) {
    Scenario scenario("test");
    for (const std::string& equation : equations) scenario.add_equation(equation, "test");
    for (const auto& [key, value] : keys) scenario.set(key, value);
    return resolve(scenario);
}

BOOST_AUTO_TEST_CASE(an_added_tableau_is_exact_in_a_wide_type_and_has_its_order) {
    add_method("Gill", 4, gill_tableau());
    const auto end_of = [](const char* equation, const char* step) {
        return run_job(typed_job({equation}, {{"initial.y", "1"},
                                              {"run.until", "1"},
                                              {"run.method", "gill"},
                                              {"run.step", step},
                                              {"run.precision", "mpfr:300"}}))
            .state[0];
    };
    // On y' = y each method of four stages and order 4 is the Taylor polynomial.
    BOOST_CHECK_LT(abs(end_of("y' = y", "1") - evaluate(Expr(65) / 24, 300)), 1e-88);
    const Mpfr exact = evaluate(Expr(2) / 3, 300);
    const Mpfr ratio = (end_of("y' = -t*y^2", "1/1024") - exact) / (end_of("y' = -t*y^2", "1/2048") - exact);
    BOOST_CHECK_LT(abs(ratio - 16), 0.5);
}

BOOST_AUTO_TEST_CASE(plain_steps_of_an_added_tableau_are_the_textbooks_bit_for_bit) {
    add_method("kutta3", 3,
               {.a = {{}, {Expr(1) / 2}, {-1, 2}}, .b = {Expr(1) / 6, Expr(2) / 3, Expr(1) / 6}});
    const auto f = [](double t, double y) { return t - y * y; };
    double y = 1;
    const double h = 0.125;
    for (int step = 0; step < 40; ++step) {
        const double t = h * step, k1 = f(t, y), k2 = f(t + h / 2, y + h * (k1 / 2));
        const double k3 = f(t + h, y + h * (-k1 + 2 * k2));
        y += h * (1.0 / 6 * k1 + 2.0 / 3 * k2 + 1.0 / 6 * k3);
    }
    for (const char* precision : {"double", "mpfr:53"}) {
        const Job job = typed_job({"y' = t - y*y"}, {{"initial.y", "1"},
                                                     {"run.until", "5"},
                                                     {"run.method", "kutta3"},
                                                     {"run.step", "1/8"},
                                                     {"run.arithmetic", "plain"},
                                                     {"run.precision", precision}});
        BOOST_TEST(static_cast<double>(run_job(job).state[0]) == y);
    }
}

BOOST_AUTO_TEST_CASE(emitted_code_takes_any_number_of_stages) {
    for (const int stages : {1, 8, 16}) {
        const std::string name = "euler" + std::to_string(stages);
        add_method(name, 1, euler_steps(stages));
        for (const char* arithmetic : {"plain", "tuned"}) {
            for (const char* problem : {"lorenz", "pleiades"}) {
                const Job job = built_in_job(problem, {{"run.until", "1/4"},
                                                       {"run.step", "1/256"},
                                                       {"run.method", name},
                                                       {"run.arithmetic", arithmetic}});
                const RunResult emitted = run_job(job);
                const InstructionSetLimit generic(InstructionSet::baseline);
                const RunResult expected = run_job(job);
                const double allowed = job.settings.arithmetic == Arithmetic::plain ? 0 : 1e-13;
                for (std::size_t i = 0; i < expected.state.size(); ++i)
                    BOOST_CHECK_LE(abs(emitted.state[i] - expected.state[i]), allowed);
            }
        }
        const Job growth = typed_job(
            {"y' = y"}, {{"initial.y", "1"}, {"run.until", "1"}, {"run.method", name}, {"run.step", "1/4"}});
        BOOST_CHECK_LT(abs(run_job(growth).state[0] - std::pow(1 + 0.25 / stages, 4 * stages)), 1e-14);
    }
}

BOOST_AUTO_TEST_CASE(a_malformed_tableau_or_a_taken_name_is_refused) {
    BOOST_CHECK_THROW(add_method("RK4", 4, gill_tableau()), InputError);
    BOOST_CHECK_THROW(add_method("empty", 1, {}), InputError);
    BOOST_CHECK_THROW(add_method("ragged", 1, {.a = {{1}, {1}}, .b = {1, 0}}), InputError);
    BOOST_CHECK_THROW(add_method("varying", 1, {.a = {{}}, .b = {Expr::time()}}), InputError);
    BOOST_CHECK_THROW(info_of(static_cast<Method>(1000)), InputError);  // NOLINT(*EnumCastOutOfRange)
    BOOST_TEST(std::ranges::count(method_names(), "ragged") == 0);
}

// Dropped from 1/2 under unit gravity and rebounding at half its speed, a ball lands at t = 1, 2, 2.5, 2.75.
BOOST_AUTO_TEST_CASE(a_ball_bounces_when_its_state_is_set_at_each_stop) {
    for (const auto& [method, step] :
         Keys{{"ps", "adaptive"}, {"ps", "0.3"}, {"rk4", "0.3"}, {"rk45", "adaptive"}, {"rkg", "0.3"}}) {
        for (const char* precision : {"double", "mpfr:100"}) {
            BOOST_TEST_INFO_SCOPE(method << " " << step << " " << precision);
            Job job = typed_job({"y' = v", "v' = -1"}, {{"initial.y", "1/2"},
                                                        {"initial.v", "0"},
                                                        {"run.until", "2.8"},
                                                        {"run.method", method},
                                                        {"run.step", step},
                                                        {"run.precision", precision}});
            job.problem.system.events.push_back({"lands", Expr::variable(0), Direction::down, true});
            const auto ball = start_integration(job.problem, job.settings);
            for (const double landing : {1.0, 2.0, 2.5, 2.75}) {
                ball->advance(1000);
                BOOST_REQUIRE(ball->outcome() == Outcome::stopped);
                Sample now = ball->present();
                BOOST_CHECK_LT(abs(now.t - landing), ldexp(Mpfr(1), 8 - bits_of(now.t)));
                now.state[1] /= -2;
                ball->set_state(now.state);
            }
            ball->advance(1000);
            BOOST_CHECK(ball->outcome() == Outcome::finished);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_set_state_discards_the_step_under_way_and_renews_kinks_and_auxiliaries) {
    for (const char* tether : {"true", "false"}) {
        const Job job = typed_job({"y' = exp(-abs(y))"},
                                  {{"initial.y", "-3"}, {"run.until", "1"}, {"run.tether", tether}});
        const auto integration = start_integration(job.problem, job.settings);
        Sample sample;
        integration->sample_at(Mpfr(0), sample);
        BOOST_CHECK_THROW(integration->set_state({}), InputError);
        integration->set_state(std::vector{Mpfr(1)});
        BOOST_CHECK_LT(abs(run(*integration).state[0] - std::log(1 + std::exp(1.0))), 1e-14);
    }
}

}  // namespace
}  // namespace ulpine::test
