#include <array>
#include <boost/test/unit_test.hpp>
#include <random>

#include "lib/integrate/methods/step_growth.hpp"
#include "lib/kernels/instruction_set.hpp"
#include "lib/run/detail/batched_integration.hpp"
#include "lib/run/member_maker.hpp"
#include "precision/errors.hpp"
#include "precision/scalar.hpp"
#include "tests/integrate/jobs.hpp"

namespace ulpine::test {
namespace {

// All that a run reports, but for its duration.
std::string account_of(const RunResult& result) {
    std::string text = result.failure + " " + to_exact_text(result.t);
    const auto [steps, rejected, lowest, highest, sum] = result.counts;
    for (const long count : {steps, rejected, lowest, highest, sum}) text += " " + std::to_string(count);
    for (const Mpfr& value : result.state) text += " " + to_exact_text(value);
    for (const auto& errors : result.invariants)
        text += " " + to_exact_text(errors.max) + " " + to_exact_text(errors.tail_mean);
    for (const std::string& warning : result.warnings) text += " " + warning;
    return text;
}

// Compares up to `most` steps by the stepper alone with the same by the batch loop wherever it will go, and
// returns the share that it took.
double share_batched(const Job& job, long most = 1500) {
    const auto stepped = start_integration(job.problem, job.settings);
    // A sample makes the stepper prepare the step, which it must then complete itself.
    for (long step = 0; step < most && stepped->outcome() == Outcome::running; ++step) {
        Sample sample = stepped->present();
        stepped->sample_at(Mpfr(sample.t), sample);
        stepped->advance(1);
    }
    const RunResult expected = stepped->result();

    const auto integration = start_integration(job.problem, job.settings);
    auto& batched = dynamic_cast<detail::BatchedIntegration&>(*integration);
    long batched_steps = 0;
    for (long taken = 0; taken < most && batched.outcome() == Outcome::running;) {
        if (Batch batch; batched.begin_batch(batch, nullptr)) {
            batch.most_steps = std::min(batch.most_steps, most - taken);
            batched.batch_loop()->run({&batch, 1});
            batched.end_batch(batch, 0);
            batched_steps += batch.steps;
            taken += batch.steps;
        } else {
            batched.advance(1);
            ++taken;
        }
    }
    BOOST_TEST(account_of(batched.result()) == account_of(expected));
    return static_cast<double>(batched_steps) / static_cast<double>(std::max(expected.counts.steps, 1L));
}

bool can_batch() { return instruction_set() != InstructionSet::baseline; }

// Systems that rest, decay, blow up, or live near the ends of double's range.
class RandomSystems {
public:
    explicit RandomSystems(unsigned seed) : engine_(seed), size_(1 + below(9)) {
        for (int i = 0; i < size_; ++i) {
            system_.names.push_back("y" + std::to_string(i));
            system_.derivatives.push_back(below(8) == 0 ? Expr(below(2)) : term(3) - term(1));
        }
    }

    Job with_new_start() {
        Job job{{system_, {}, {}}, {}, {}, {}};
        constexpr std::array exponents{-1040, -700, -300, -30, 30, 0, 0, 0};
        for (int i = 0; i < size_; ++i) {
            const Expr scale = pow(Expr(2), below(4) == 0 ? exponents[below(8)] : 0);
            job.problem.system.initial.push_back(Expr(below(15) - 7) / 8 * scale);
        }
        job.settings.until = below(4) == 0 ? -30 : 30;
        return job;
    }

private:
    int below(int count) { return static_cast<int>(engine_() % count); }

    Expr term(int depth) {
        if (depth == 0) return below(12) == 0 ? Expr::time() : Expr::variable(below(size_));
        Expr a = term(depth - 1);
        switch (below(10)) {
            case 0: return sin(a);
            case 1: return tanh(a);
            case 2: return exp(-(a * a));
            case 3: return pow(1 + a * a, Expr(-3) / 2);
            case 4: return a / 3;
            case 5:
            case 6: return a * term(depth - 1);
            case 7: return a + term(depth - 1);
            default: return a;
        }
    }

    std::mt19937 engine_;
    int size_;
    System system_;
};

void check_together(const std::vector<Job>& jobs) {
    const std::vector<RunResult> results = run_together(jobs);
    BOOST_REQUIRE_EQUAL(results.size(), jobs.size());
    for (std::size_t i = 0; i < jobs.size(); ++i) {
        BOOST_TEST_INFO("job " << i);
        BOOST_TEST(account_of(results[i]) == account_of(run(jobs[i].problem, jobs[i].settings)));
    }
}

}  // namespace

BOOST_AUTO_TEST_CASE(batch_loops_take_most_steps_with_the_steppers_bits) {
    const std::vector<std::pair<std::string, int>> problems{{"dipole-proton", 40'000},
                                                            {"harris-electron", -900},
                                                            {"kepler", 200},
                                                            {"lorenz", 30},
                                                            {"pleiades", 3}};
    for (const auto& [name, span] : problems) {
        const std::string step = std::to_string(std::abs(span)) + "/20000";
        for (const Keys keys :
             {Keys{}, Keys{{"run.order", "11"}, {"run.tolerance", "1e-9"}},
              Keys{{"run.tolerance", "1e-11"}, {"run.absolute_tolerance", "1e-12"}},
              Keys{{"run.method", "rk4"}, {"run.step", step}},
              Keys{{"run.method", "rk4"}, {"run.step", step}, {"run.arithmetic", "plain"}},
              Keys{{"run.method", "rk45"}, {"run.step", step}}, Keys{{"run.method", "rk45"}},
              Keys{{"run.method", "rk45"}, {"run.arithmetic", "plain"}}}) {
            Job job = built_in_job(name, keys);
            job.settings.until = span;
            BOOST_TEST_INFO_SCOPE(name << ", " << (keys.size() > 0 ? keys.begin()->second : "default"));
            BOOST_TEST((share_batched(job, 700) > 0.8) == can_batch());
            job.problem.invariants.clear();
            BOOST_TEST((share_batched(job, 101) > 0.5) == can_batch());
        }
    }
}

BOOST_AUTO_TEST_CASE(batch_loops_leave_odd_steps_to_the_stepper) {
    double shares = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        Job job = RandomSystems(seed).with_new_start();
        shares += share_batched(job, 200);
        job.settings.method = Method::rk45;
        share_batched(job, 100);
        job.settings.method = Method::rk4;
        job.settings.step = Expr(1) / 3;
        share_batched(job, 100);
    }
    BOOST_TEST((shares > 15) == can_batch());
}

BOOST_AUTO_TEST_CASE(rows_do_not_move_a_batching_run) {
    for (const Keys keys :
         {Keys{}, Keys{{"run.method", "rk45"}}, Keys{{"run.method", "rk4"}, {"run.step", "0.01"}}}) {
        const Job job = built_in_job("lorenz", keys);
        const RunResult dense = run_job(job, {SampleTimes::evenly(0, 20, 4001)});
        const RunResult sparse = run_job(job, {SampleTimes::evenly(0, 20, 41)});
        BOOST_TEST(account_of(sparse) == account_of(dense));
        for (std::size_t row = 0; row < sparse.samples.size(); ++row)
            BOOST_CHECK(sparse.samples[row].state == dense.samples[100 * row].state);
    }
}

BOOST_AUTO_TEST_CASE(a_job_has_the_same_bits_in_any_lane_and_company) {
    std::vector<Job> jobs;
    for (const char* name : {"dipole-proton", "harris-electron"}) {
        for (int pitch = 20; pitch < 85; pitch += 5)
            jobs.push_back(built_in_job(name, {{"particle.pitch", std::to_string(pitch) + " deg"}}));
    }
    for (int rho = 20; rho < 29; ++rho) {
        jobs.push_back(built_in_job("lorenz", {{"parameters.rho", std::to_string(rho)},
                                               {"run.until", std::to_string(2 * rho - 35)},
                                               {"run.method", rho == 25 ? "rk45" : "ps"}}));
    }
    for (const char* until : {"3", "-1", "0", "2"})
        jobs.push_back(built_in_job("pleiades", {{"run.until", until}}));
    check_together(jobs);
    std::reverse(jobs.begin(), jobs.end());
    check_together(jobs);
}

BOOST_AUTO_TEST_CASE(four_large_jobs_or_eight_small_ones_share_a_batch) {
    if (!can_batch()) return;
    for (const auto& [name, lanes] : {std::pair("dipole-proton", 4), std::pair("harris-electron", 8)}) {
        std::vector<std::unique_ptr<Integration>> runs;
        std::array<Batch, BatchLoop::most_lanes> batches;
        BatchLoop* shared_loop = nullptr;
        for (Batch& batch : batches) {
            const Job job =
                built_in_job(name, {{"particle.pitch", std::to_string(30 + runs.size()) + " deg"}});
            auto& batched = dynamic_cast<detail::BatchedIntegration&>(
                *runs.emplace_back(start_integration(job.problem, job.settings)));
            batched.advance(3);
            BOOST_REQUIRE(batched.begin_batch(batch, nullptr));
            if (shared_loop == nullptr) shared_loop = batched.batch_loop();
            BOOST_REQUIRE(shared_loop->can_share_lanes(*batched.batch_loop()));
        }
        shared_loop->run(batches);
        BOOST_TEST(std::ranges::count_if(batches, [](const Batch& batch) { return batch.steps > 20; }) ==
                   lanes);
    }
}

BOOST_AUTO_TEST_CASE(members_that_take_over_a_stepper_have_the_bits_of_their_own_runs) {
    for (const auto& [key, is_common] : {std::pair("initial.x", true), std::pair("parameters.rho", false)}) {
        const auto job_at = [&, path = key](long k) {
            return built_in_job("lorenz",
                                {{"parameters.k", std::to_string(k)}, {path, "k"}, {"run.until", "k/4"}});
        };
        const MemberMaker maker(job_at(1), {"k"}, false, 5);
        BOOST_TEST(maker.has_common_equations() == is_common);
        long started = 0, ended = 0;
        const auto next = [&]() -> std::optional<EnsembleMember> {
            if (++started > 30) return std::nullopt;
            return maker(started, std::array{Expr(started)});
        };
        const auto check = [&](const EnsembleMember& member, const RunResult& result) {
            const Job job = job_at(member.index);
            const RunResult alone =
                run(job.problem, job.settings, {SampleTimes::evenly(0, job.settings.until.value(), 5)});
            BOOST_TEST(account_of(result) == account_of(alone));
            BOOST_TEST(std::ranges::equal(result.samples, alone.samples, {}, &Sample::state, &Sample::state));
            ++ended;
        };
        run_members({next, check});
        BOOST_TEST(ended == 30);
    }
}

BOOST_AUTO_TEST_CASE(the_monitor_can_interrupt_an_ensemble) {
    const std::vector<Job> endless(5, built_in_job("lorenz", {{"run.until", "1e9"}}));
    BOOST_CHECK_THROW(run_together(endless, [](double) { throw Interrupted(); }), Interrupted);
}

BOOST_AUTO_TEST_CASE(both_growth_factors_are_scipys_to_six_digits) {
    for (int i = -4000; i < 2500; ++i) {
        const double square = std::exp2(i / 100.0);
        const double exact = std::clamp(0.9 * std::pow(square, -0.1), 0.2, 10.0);
        BOOST_REQUIRE_LT(std::abs(detail::step_growth(square, 10) / exact - 1), 1e-6);
        BOOST_REQUIRE_LT(std::abs(detail::quick_step_growth(square) / exact - 1), 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(odd_jobs_do_not_disturb_their_neighbours) {
    for (unsigned seed = 100; seed < 125; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        RandomSystems systems(seed);
        std::vector<Job> jobs;
        for (int attempt = 0; attempt < 6; ++attempt) {
            Job job = systems.with_new_start();
            if (!start_integration(job.problem, job.settings)->advance(1000)) jobs.push_back(std::move(job));
        }
        check_together(jobs);
    }
}

}  // namespace ulpine::test
