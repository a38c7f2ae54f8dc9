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
    for (const auto& [event, time, state] : result.events)
        text += " " + std::to_string(event) + "@" + to_exact_text(time) + " " + to_exact_text(state[0]);
    for (const Sliding& sliding : result.slidings) text += " " + to_exact_text(sliding.entry);
    for (const std::string& warning : result.warnings) text += " " + warning;
    return text;
}

// Compares up to `most` steps by the stepper alone with the same by the batch loop wherever it will go, and
// returns the share that it took.
double share_batched(const Job& job, long most = 1500) {
    const auto stepped = start_integration(job.problem, job.settings);
    // Asked about its next step, the stepper prepares it, and must then complete it itself.
    for (long step = 0; step < most && stepped->outcome() == Outcome::running; ++step) {
        dynamic_cast<detail::BatchedIntegration&>(*stepped).next_step_holds(stepped->present_time());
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

// Those that have lanes.
std::vector<InstructionSet> vector_levels() {
    std::vector levels{InstructionSet::avx2, InstructionSet::avx512};
    std::erase_if(levels, [](InstructionSet level) { return level > instruction_set(); });
    return levels;
}

Job typed_job(const std::string& toml) { return resolve(Scenario::from_toml(toml, "test")); }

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

    // Events of each kind, and a kink or a jump in one equation.
    void add_watched_functions() {
        const Expr level = Expr(below(9) - 4) / 4;
        system_.events.push_back({"any", term(2) - level});
        system_.events.push_back({"reset", Expr::variable(0) - 2, Direction::up, false, {{0, Expr(1) / 3}}});
        if (below(3) == 0)
            system_.events.push_back({.name = "timed", .when = 1, .at = {1}, .every = Expr(7) / 3});
        const Expr argument = term(1) - level;
        const std::array terms{Expr(0), abs(argument), sign(argument), floor(argument)};
        system_.derivatives[below(size_)] -= terms[below(4)] / 4;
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

// Against the jobs alone, at each level.
void check_together(const std::vector<Job>& jobs) {
    std::vector<std::string> expected;
    expected.reserve(jobs.size());
    for (const Job& job : jobs) expected.push_back(account_of(run(job.problem, job.settings)));
    for (const InstructionSet level : can_batch() ? vector_levels() : std::vector{InstructionSet::baseline}) {
        const InstructionSetLimit limit(level);
        const std::vector<RunResult> results = run_together(jobs);
        BOOST_REQUIRE_EQUAL(results.size(), jobs.size());
        for (std::size_t i = 0; i < jobs.size(); ++i) {
            BOOST_TEST_INFO("job " << i << " with " << name_of(level));
            BOOST_TEST(account_of(results[i]) == expected[i]);
        }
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
        const std::string long_step = "8*" + step;
        for (const Keys keys :
             {Keys{}, Keys{{"run.step", long_step}}, Keys{{"run.step", long_step}, {"run.order", "9"}},
              Keys{{"run.step", step}, {"run.order", "1"}},
              Keys{{"run.step", long_step}, {"run.tolerance", "1e-7"}, {"run.absolute_tolerance", "1e-9"}},
              Keys{{"run.order", "11"}, {"run.tolerance", "1e-9"}},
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
    double shares = 0, fixed_shares = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        Job job = RandomSystems(seed).with_new_start();
        shares += share_batched(job, 200);
        Job fixed = job;
        fixed.settings.step = Expr(1) / (3 + seed % 20);
        fixed_shares += share_batched(fixed, 100);
        (seed % 2 == 0 ? fixed.settings.order : fixed.settings.max_order) = 1 + static_cast<int>(seed / 4);
        share_batched(fixed, 100);
        job.settings.method = Method::rk45;
        share_batched(job, 100);
        job.settings.method = Method::rk4;
        job.settings.step = Expr(1) / 3;
        share_batched(job, 100);
    }
    BOOST_TEST((shares > 15) == can_batch());
    BOOST_TEST((fixed_shares > 15) == can_batch());
}

BOOST_AUTO_TEST_CASE(batch_loops_leave_events_and_kinks_to_the_stepper) {
    double shares = 0;
    for (unsigned seed = 200; seed < 300; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        RandomSystems systems(seed);
        systems.add_watched_functions();
        Job job = systems.with_new_start();
        shares += share_batched(job, 150);
        job.settings.step = Expr(1) / 7;
        shares += share_batched(job, 100);
        job.settings.order = 1 + static_cast<int>(seed % 12);
        shares += share_batched(job, 100);
    }
    BOOST_TEST((shares > 60) == can_batch());
    for (const char* name : {"bouncing-ball", "dosing", "dry-friction"}) {
        BOOST_TEST_INFO_SCOPE(name);
        share_batched(built_in_job(name, {}));
        BOOST_TEST((share_batched(built_in_job(name, {{"run.step", "1/64"}})) > 0.2) == can_batch());
    }
}

// x = cos t passes the level twice in each turn, ever closer together and inside one step.
BOOST_AUTO_TEST_CASE(batch_loops_miss_no_grazing_event) {
    for (int bits = 2; bits <= 42; bits += 4) {
        for (const char* stepping : {"", "step = 0.3", "step = 0.3\norder = 18"}) {
            BOOST_TEST_INFO_SCOPE(bits << " bits, " << stepping);
            const Job job = typed_job(
                "[equations]\nx = 'v'\nv = '-x'\n[initial]\nx = 1\nv = 0\n[[events]]\nwhen = 'x + 1 - 2^-" +
                std::to_string(bits) + "'\n[run]\nuntil = '40*pi'\n" + stepping);
            const double share = share_batched(job);
            if (job.settings.step) BOOST_TEST((share > 0.5) == can_batch());
            BOOST_TEST(run_job(job).events.size() == 40U);
        }
    }
}

BOOST_AUTO_TEST_CASE(gauss_legendre_has_the_same_bits_with_its_stages_in_lanes) {
    std::vector<Job> jobs{
        built_in_job("dipole-proton", {{"run.formulation", "hamiltonian"}, {"run.step", "12.1"}}),
        built_in_job("lorenz", {{"run.step", "0.05"}}), built_in_job("lorenz", {{"run.step", "1"}}),
        typed_job("[equations]\nx = 'v'\nv = 't/9 - abs(x)*x'\n[initial]\nx = 1\nv = 0\n[run]\nuntil = "
                  "9\nstep = 0.1")};
    for (unsigned seed = 0; seed < 30; ++seed) {
        jobs.push_back(RandomSystems(seed).with_new_start());
        jobs.back().settings.step = Expr(1) / 3;
    }
    for (Job& job : jobs) {
        job.settings.method = Method::rkg;
        for (job.settings.stages = 1; job.settings.stages <= 4; ++job.settings.stages) {
            job.settings.arithmetic = job.settings.stages == 3 ? Arithmetic::plain : Arithmetic::tuned;
            const std::string in_lanes = account_of(run(job.problem, job.settings));
            const InstructionSetLimit limit(InstructionSet::baseline);
            BOOST_TEST(in_lanes == account_of(run(job.problem, job.settings)));
        }
    }
}

BOOST_AUTO_TEST_CASE(rows_do_not_move_a_batching_run) {
    for (const Keys keys : {Keys{}, Keys{{"run.step", "0.01"}}, Keys{{"run.method", "rk45"}},
                            Keys{{"run.method", "rk4"}, {"run.step", "0.01"}}}) {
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

BOOST_AUTO_TEST_CASE(copies_of_a_job_share_their_set_up_and_keep_their_bits) {
    for (const char* name : {"lorenz", "kepler", "pleiades", "harris-electron", "dosing", "dry-friction"}) {
        BOOST_TEST_INFO_SCOPE(name);
        Job job = built_in_job(name, {});
        if (name[0] == 'l') job.problem.system.events.push_back({"section", Expr::variable(2) - 27});
        std::vector<Job> jobs(37, job);
        for (int k = 1; k < 37; ++k) {
            jobs[k].problem.system.initial[0] += Expr(k) / 1000;
            jobs[k].settings.until = job.settings.until.value() * (40 - k % 7) / 40;
            if (k % 5 != 0) jobs[k].problem.invariants.clear();
        }
        jobs[3].settings.tolerance = Expr("1e-9");
        jobs[21].settings.order = 12;
        jobs[22].problem.system.derivatives[0] *= Expr(9) / 8;
        jobs[30].problem.system.start = Expr(1) / 8;
        check_together(jobs);
    }
}

BOOST_AUTO_TEST_CASE(large_jobs_fill_one_vector_and_small_ones_two) {
    for (const InstructionSet level : vector_levels()) {
        const InstructionSetLimit limit(level);
        for (const auto& [name, vectors] : {std::pair("dipole-proton", 1), std::pair("harris-electron", 2)}) {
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
                       vectors * (level == InstructionSet::avx512 ? 8 : 4));
        }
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
        if (seed % 2 == 1) systems.add_watched_functions();
        std::vector<Job> jobs;
        for (int attempt = 0; attempt < 12; ++attempt) {
            Job job = systems.with_new_start();
            if (!start_integration(job.problem, job.settings)->advance(1000)) jobs.push_back(std::move(job));
        }
        check_together(jobs);
    }
}

}  // namespace ulpine::test
