// The host's floating-point mode changes no result, and is the same afterwards.

#include <cfenv>

#include "lib/reference/solution.hpp"
#include "lib/run/ensemble.hpp"
#include "lib/run/run.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oscillator.hpp"

namespace ulpine::test {
namespace {

// The register that holds the mode, less its flags of raised exceptions; and the bits that flush subnormals.
#ifdef __aarch64__
unsigned& mode_in(std::fenv_t& environment) { return environment.__fpcr; }
constexpr unsigned flushing = 1 << 24, raised_flags = 0;
#else
unsigned& mode_in(std::fenv_t& environment) { return environment.__mxcsr; }
constexpr unsigned flushing = 0x8040, raised_flags = 0x3f;
#endif

unsigned mode_after_setting(unsigned bits) {
    std::fenv_t environment;
    std::fegetenv(&environment);
    mode_in(environment) |= bits;
    std::fesetenv(&environment);
    return mode_in(environment) | raised_flags;
}

// Runs in three widths, an ensemble in lanes, a decay into the subnormals, and a proof.
std::string results_as_text() {
    std::vector<Mpfr> values;
    const auto keep = [&](const RunResult& result) {
        std::ranges::copy(result.state, std::back_inserter(values));
    };
    std::vector<Job> jobs;
    for (const char* precision : {"double", "long-double", "mpfr:200"}) {
        const Job job = oscillator_job({{"run.precision", precision}, {"run.until", "30"}});
        keep(run(job.problem, job.settings));
        jobs.push_back(oscillator_job({{"run.until", "300"}}));
    }
    std::ranges::for_each(run_together(jobs), keep);
    const Job decay = oscillator_job({{"equations.x", "-x"}, {"initial.x", "1"}, {"run.until", "720"}});
    keep(run(decay.problem, decay.settings));
    const ReferenceSolution proved =
        reference_solution(oscillator_job({{"run.until", "10"}}), {.digits = 30});
    for (const CheckedValue& value : proved.end.state)
        values.insert(values.end(), {value.value, value.error});
    std::string text = proved.proof.proved ? "proved" : "not proved";
    for (const Mpfr& value : values) text += " " + to_decimal(value);
    return text;
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_hosts_floating_point_mode_changes_nothing) {
    const std::string expected = results_as_text();
    BOOST_TEST(expected.starts_with("proved"));
    for (const int rounding : {FE_DOWNWARD, FE_UPWARD, FE_TONEAREST}) {
        std::fesetround(rounding);
        const unsigned before = mode_after_setting(rounding == FE_TONEAREST ? flushing : 0);
        const std::string found = results_as_text();
        const bool is_restored = std::fegetround() == rounding && mode_after_setting(0) == before;
        std::fesetenv(FE_DFL_ENV);
        BOOST_TEST(found == expected);
        BOOST_TEST(is_restored);
    }
}

}  // namespace ulpine::test
