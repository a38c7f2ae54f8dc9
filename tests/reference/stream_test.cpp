#include "lib/expr/constant.hpp"
#include "lib/reference/solution.hpp"
#include "tests/support/checks.hpp"

using namespace ulpine;

namespace {

using Exact = std::function<Mpfr(const Mpfr& time)>;

Job job_of(const std::string& equations, const std::string& initial, const std::string& until) {
    return resolve(Scenario::from_toml(
        "[equations]\n" + equations + "\n[initial]\n" + initial + "\n[run]\nuntil = " + until, "test"));
}

Job oscillator(const std::string& until) { return job_of("x = 'v'\nv = '-x'", "x = 0\nv = 1", until); }

// x = 1 + exp(t) / 10^40: errors grow, while x hardly does.
Job unstable(const std::string& until) { return job_of("x = 'x - 1'", "x = '1 + 1e-40'", until); }

Mpfr unstable_solution(const Mpfr& t) { return 1 + exp(t) * from_decimal("1e-40", 1000); }

struct Streamed {
    ScaledAccuracy accuracy;
    std::vector<Mpfr> values;  // of the first variable, in the rows that hold
    int passes = 0;
    bool used_stored = false;
};

// Every row that is said to hold must have the digits that are claimed.
Streamed checked_stream(const Job& job, long rows, const ReferenceOptions& options, const Exact& exact,
                        const StoredReference* stored = nullptr) {
    const Progress progress;
    const SampleTimes times = SampleTimes::evenly(job.problem.system.start, *job.settings.until, rows);
    ReferenceStream stream(job.problem, *job.settings.until, options, progress, stored);
    Streamed result;
    do {
        ++result.passes;
        result.values.clear();
        Sample sample;
        for (long i = 0; i < rows && stream.sample_at(times.rounded_to(i, stream.time_bits()), sample); ++i)
            result.values.push_back(sample.state[0]);
    } while (stream.must_repeat());
    result.accuracy = stream.accuracy();
    result.used_stored = stream.used_stored();
    BOOST_TEST_REQUIRE(result.accuracy.rows <= static_cast<long>(result.values.size()));
    result.values.resize(result.accuracy.rows);
    BOOST_TEST(result.accuracy.digits >= options.digits);
    const WorkingBits width(1000);
    for (long i = 0; i < result.accuracy.rows; ++i) {
        const Mpfr error = (result.values[i] - exact(times.rounded_to(i, 1000))) / result.accuracy.scales[0];
        BOOST_TEST_REQUIRE(-log10_of(error) >= result.accuracy.digits, "row " << i);
    }
    return result;
}

const Exact sine = [](const Mpfr& t) { return sin(t); };

}  // namespace

BOOST_AUTO_TEST_CASE(dense_rows_have_their_digits_in_one_pass) {
    for (const auto& [digits, proof] :
         {std::pair(20, ProofMode::off), {40, ProofMode::off}, {20, ProofMode::required}}) {
        for (const char* until : {"100", "-100"}) {
            const Streamed result =
                checked_stream(oscillator(until), 1500, {.digits = digits, .proof = proof}, sine);
            BOOST_TEST(result.accuracy.rows == 1500);
            BOOST_TEST(result.accuracy.failure.empty());
            BOOST_TEST(result.passes == 1);
            BOOST_TEST((result.accuracy.bits == 106) == (digits == 20 && proof == ProofMode::off));
            BOOST_TEST(std::abs(log10_of(result.accuracy.scales[0])) < 1e-3);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_span_of_zero_gives_the_start_again_and_again) {
    BOOST_TEST(checked_stream(oscillator("0"), 3, {.digits = 20}, sine).accuracy.rows == 3);
}

BOOST_AUTO_TEST_CASE(growing_errors_raise_the_precision_alike_on_any_threads) {
    // They grow by e^90, or 39.1 digits. A bound on that cannot be less.
    for (const auto& [proof, growth] : {std::pair(ProofMode::off, 37), {ProofMode::required, 41}}) {
        const auto on = [&, mode = proof](int threads) {
            return checked_stream(unstable("90"), 50, {.digits = 20, .threads = threads, .proof = mode},
                                  unstable_solution);
        };
        const Streamed one = on(1), two = on(2);
        BOOST_TEST(one.accuracy.rows == 50);
        BOOST_TEST(std::abs(one.accuracy.growth - growth) < 3);
        BOOST_TEST((one.values == two.values));
    }
}

BOOST_AUTO_TEST_CASE(a_value_that_dips_below_the_range_of_double_comes_back) {
    const Exact exact = [](const Mpfr& t) { return exp(t * t / 2 - 40 * t); };
    const Streamed result =
        checked_stream(job_of("x = '(t - 40)*x'", "x = 1", "80"), 2, {.digits = 15}, exact);
    BOOST_TEST(result.accuracy.rows == 2);
}

BOOST_AUTO_TEST_CASE(rows_end_at_a_singularity_or_at_the_limit_on_bits) {
    const Exact pole = [](const Mpfr& t) { return 1 / (1 - t); };
    const Streamed singular = checked_stream(job_of("y = 'y^2'", "y = 1", "2"), 21, {.digits = 20}, pole);
    BOOST_TEST(singular.accuracy.rows == 10);
    test::check_contains(singular.accuracy.failure, "singularity near t = 1");

    const Streamed limited =
        checked_stream(unstable("90"), 91, {.digits = 20, .max_bits = 160}, unstable_solution);
    BOOST_TEST((limited.accuracy.rows > 30 && limited.accuracy.rows < 60));
    test::check_contains(limited.accuracy.failure, "160 bits");
}

BOOST_AUTO_TEST_CASE(anchors_save_bits_but_only_if_they_have_the_digits) {
    const Job job = unstable("90");
    const StoredReference good{"", 30, reference_solution(job, {.digits = 30}).anchors};
    const Streamed reused = checked_stream(job, 200, {.digits = 20}, unstable_solution, &good);
    BOOST_TEST((reused.used_stored && reused.accuracy.rows == 200 && reused.accuracy.bits < 160));

    const Streamed afresh = checked_stream(job, 200, {.digits = 60}, unstable_solution, &good);
    BOOST_TEST((!afresh.used_stored && afresh.accuracy.rows == 200));
}

BOOST_AUTO_TEST_CASE(the_stored_sample_is_read_and_is_refused_for_another_problem) {
    const std::string path = ULPINE_SOURCE_DIR "/tests/reference/samples/reference-v1.json";
    const StoredReference stored = read_reference(path, unstable("90").problem);
    BOOST_TEST(stored.digits == 25);
    BOOST_TEST(checked_stream(unstable("80"), 100, {.digits = 20}, unstable_solution, &stored).used_stored);
    ULPINE_CHECK_REFUSED(read_reference(path, job_of("x = 'x - 1'", "x = '1 + 2e-40'", "90").problem),
                         "another problem");
    ULPINE_CHECK_REFUSED(read_reference(ULPINE_SOURCE_DIR "/LICENSE", unstable("90").problem),
                         "not a stored reference");
}

BOOST_AUTO_TEST_CASE(an_end_state_has_its_digits_or_is_an_error) {
    const ReferenceEnd result = reference_end(oscillator("20"), {.digits = 50});
    const WorkingBits width(1000);
    BOOST_TEST(result.accuracy.digits >= 50);
    BOOST_TEST(-log10_of(result.end.state[0] - sin(Mpfr(20))) >= result.accuracy.digits);
    BOOST_CHECK_THROW(reference_end(job_of("y = 'y^2'", "y = 1", "2"), {}), IntegrationError);
    BOOST_CHECK_THROW(reference_end(unstable("90"), {.max_bits = 160}), IntegrationError);
}

BOOST_AUTO_TEST_CASE(a_pass_in_double_stays_within_its_error_so_far) {
    // The first frequency is 1 in double, and also in the fewer bits of the coarse run.
    for (const std::string frequency : {"(1 + 1e-16)", "0.7", "sqrt(2)", "pi/3.1"}) {
        std::string equations = "x = '" + frequency + " * v'\n";
        equations += "v = '-" + frequency + " * x'";
        const Job job = job_of(equations, "x = 0\nv = 1", "30000");
        const Mpfr rate = evaluate(parse_time(job, frequency), 200);
        const Progress progress;
        ReferenceStream stream(job.problem, *job.settings.until, {.digits = 1, .double_first = true},
                               progress);
        BOOST_TEST_REQUIRE(stream.is_in_double());
        const WorkingBits width(200);
        Sample sample;
        for (int time = 0; time <= 30000; time += 300) {
            BOOST_TEST_REQUIRE(stream.sample_at(Mpfr(time), sample));
            BOOST_TEST_REQUIRE(abs(sample.state[0] - sin(rate * time)) <= stream.error_so_far(0),
                               frequency << " " << time);
        }
        BOOST_TEST(stream.steps() > 5000);
        BOOST_TEST(!stream.must_repeat());
        BOOST_TEST((stream.accuracy().bits == 53 && !stream.accuracy().proof.proved));
        BOOST_TEST(stream.accuracy().digits > 7);
    }
}

BOOST_AUTO_TEST_CASE(double_gives_way_to_what_it_cannot_see_and_to_a_required_proof) {
    const ReferenceOptions options{.digits = 3, .double_first = true};
    const Streamed grown = checked_stream(unstable("90"), 50, options, unstable_solution);
    BOOST_TEST((grown.accuracy.rows == 50 && grown.accuracy.bits > 53));
    const Streamed proved = checked_stream(
        oscillator("10"), 50, {.digits = 3, .proof = ProofMode::required, .double_first = true}, sine);
    BOOST_TEST((proved.accuracy.proof.proved && proved.passes == 1));
}
