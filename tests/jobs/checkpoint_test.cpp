#include "lib/jobs/checkpoint.hpp"

#include <fstream>

#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

struct CheckpointFolder : OutputFolder {
    Checkpoint open(Changes changes = {}, double every_seconds = 1e6) const {
        return {path("saved"), "run", identity_of(oscillator_job(changes)), every_seconds};
    }
};

BOOST_FIXTURE_TEST_SUITE(checkpoints, CheckpointFolder)

BOOST_AUTO_TEST_CASE(the_last_state_comes_back_for_the_same_job_however_it_is_written) {
    Checkpoint first = open();
    BOOST_TEST(!first.stored().has_value());
    first.save("early");
    first.save("late\n\nchecksum 0\n");
    BOOST_TEST(open({{"run.until", "2/2"}}).stored().value() == "late\n\nchecksum 0\n");
    BOOST_TEST(file_count() == 1);
}

BOOST_AUTO_TEST_CASE(another_job_is_refused_with_what_differs) {
    open().save("state");
    ULPINE_CHECK_REFUSED(open({{"parameters.w", "1 + 1e-100"}}), "another problem");
    ULPINE_CHECK_REFUSED(open({{"run.until", "2"}}), "run.until");
    ULPINE_CHECK_REFUSED(open({{"run.precision", "float"}}), "run.precision");
    ULPINE_CHECK_REFUSED(open({{"run.method", "rk45"}}), "run.method");
    BOOST_TEST(open().stored().value() == "state");
}

BOOST_AUTO_TEST_CASE(a_change_to_any_byte_is_refused) {
    const Identity identity{{"label", "value"}};
    Checkpoint(path("saved"), "run", identity).save("state");
    const std::string good = contents("saved");
    for (std::size_t at = 0; at < good.size(); ++at) {
        std::string damaged = good;
        damaged[at] ^= 1;
        std::ofstream(path("saved")) << damaged;
        BOOST_CHECK_THROW(Checkpoint(path("saved"), "run", identity), InputError);
        BOOST_TEST(contents("saved") == damaged);
    }
    BOOST_CHECK_THROW(Checkpoint(path("no/saved"), "run", identity), OutputError);
}

BOOST_AUTO_TEST_CASE(the_monitor_saves_when_due_or_interrupted) {
    Checkpoint rare = open();
    const Monitor stop_at_the_end = [](double done) {
        if (done == 1) throw Interrupted();
    };
    const Monitor monitor = rare.saving(stop_at_the_end, [] { return "interrupted"; });
    monitor(0.5);
    BOOST_TEST(file_count() == 0);
    BOOST_CHECK_THROW(monitor(1), Interrupted);

    Checkpoint frequent = open({}, 0);
    BOOST_TEST(frequent.stored().value() == "interrupted");
    frequent.saving({}, [] { return "due"; })(0.5);
    BOOST_TEST(open().stored().value() == "due");
}

BOOST_AUTO_TEST_SUITE_END()
