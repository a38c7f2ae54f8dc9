#include "lib/jobs/jobs.hpp"

#include <atomic>
#include <filesystem>
#include <thread>

#include "lib/jobs/parallel.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"

using namespace ulpine;
using namespace ulpine::test;

// With a zero byte and a line break, which a state folder must keep.
static std::string square_text(long index) { return std::to_string(index * index) + std::string("\0\n", 2); }

struct Squares : OutputFolder {
    std::atomic<long> calls = 0;
    JobList list{
        .name = "squares", .identity = "first", .count = 50, .run = [this](long index, const Monitor&) {
            ++calls;
            return square_text(index);
        }};

    // Checks that the shard's results come in order, on this thread.
    JobTally run_checked(const JobPlacement& placement) const {
        const std::thread::id caller = std::this_thread::get_id();
        long due = placement.shard.first_index();
        const JobTally tally = run_jobs(list, placement, [&](long index, const JobResult& result) {
            BOOST_TEST((std::this_thread::get_id() == caller));
            BOOST_TEST(index == due);
            BOOST_TEST(require_data(result) == square_text(index));
            due += placement.shard.count;
        });
        BOOST_TEST(due >= list.count);
        return tally;
    }

    std::filesystem::path only_log() const { return std::filesystem::directory_iterator(folder)->path(); }
};

// A job that only an interruption ends.
[[noreturn]] static void work_forever(const Monitor& monitor) {
    for (;; std::this_thread::yield()) monitor(0.5);
}

BOOST_FIXTURE_TEST_SUITE(jobs, Squares)

BOOST_AUTO_TEST_CASE(each_job_runs_once_on_any_number_of_threads) {
    for (const long count : {0, 1, 2000}) {
        for (const int threads : {1, 2, 7}) {
            list.count = count;
            calls = 0;
            BOOST_TEST(run_checked({.threads = threads}).delivered == count);
            BOOST_TEST(calls.load() == count);
        }
    }
}

BOOST_AUTO_TEST_CASE(results_come_in_order_though_the_first_job_ends_last, *boost::unit_test::timeout(60)) {
    list.run = [this](long index, const Monitor&) {
        while (index == 0 && calls < list.count - 1) std::this_thread::yield();
        ++calls;
        return square_text(index);
    };
    BOOST_TEST(run_checked({.threads = 3}).delivered == 50);
}

BOOST_AUTO_TEST_CASE(batches_keep_to_their_size) {
    std::atomic<bool> too_large = false;
    list.batch = 8;
    list.run_batch = [&](std::span<const long> indices, const Monitor&) {
        if (indices.size() > 8) too_large = true;
        std::vector<JobResult> results;
        for (const long index : indices) results.push_back({.data = square_text(index)});
        return results;
    };
    BOOST_TEST(run_checked({.threads = 2}).delivered == 50);
    BOOST_TEST((!too_large && calls == 0));
}

BOOST_AUTO_TEST_CASE(a_fault_is_recorded_and_stored_and_the_rest_go_on) {
    list.count = 3;
    list.run = [this](long index, const Monitor&) {
        ++calls;
        if (index == 0) throw InputError("bad key");
        if (index == 1) throw std::runtime_error("a pole");
        return square_text(index);
    };
    for (int pass = 0; pass < 2; ++pass) {
        const std::vector<JobResult> results = collect_jobs(list, {.threads = 2, .state = folder});
        BOOST_TEST_REQUIRE(results.size() == 3);
        ULPINE_CHECK_REFUSED(require_data(results[0]), "bad key");
        BOOST_TEST(message_of<IntegrationError>([&] { require_data(results[1]); }) == "a pole");
        BOOST_TEST(require_data(results[2]) == square_text(2));
        BOOST_TEST(calls.load() == 3);
    }
}

BOOST_AUTO_TEST_CASE(the_monitor_the_sink_or_a_job_ends_the_running_jobs, *boost::unit_test::timeout(60)) {
    list.run = [](long index, const Monitor& monitor) {
        if (index > 0) work_forever(monitor);
        return square_text(index);
    };
    BOOST_CHECK_THROW(collect_jobs(list, {.threads = 3}, [](double) { throw Interrupted(); }), Interrupted);
    BOOST_CHECK_THROW(
        run_jobs(list, {.threads = 3}, [](long, const JobResult&) { throw OutputError("full"); }),
        OutputError);
    list.run = [](long index, const Monitor& monitor) -> std::string {
        if (index != 1) work_forever(monitor);
        throw OutputError("full");
    };
    BOOST_CHECK_THROW(collect_jobs(list, {.threads = 3}), OutputError);
}

BOOST_AUTO_TEST_CASE(an_interrupted_list_goes_on_from_its_state_folder) {
    const auto stop = [](long index, const JobResult&) {
        if (index == 19) throw Interrupted();
    };
    BOOST_CHECK_THROW(run_jobs(list, {.threads = 2, .state = folder}, stop), Interrupted);
    calls = 0;
    const JobTally tally = run_checked({.threads = 3, .state = folder});
    BOOST_TEST(tally.restored >= 20);
    BOOST_TEST(calls.load() == 50 - tally.restored);
}

BOOST_AUTO_TEST_CASE(shards_cover_the_list_and_merge) {
    const JobPlacement merge{.state = folder, .merge_only = true};
    BOOST_TEST(run_checked({.shard = {1, 3}, .state = folder}).delivered == 17);
    BOOST_TEST(run_checked({.shard = {0, 3}, .state = folder}).delivered == 16);
    ULPINE_CHECK_REFUSED(run_checked(merge), "lacks 17 of 50 jobs");
    BOOST_TEST(run_checked({.shard = {2, 3}, .state = folder}).delivered == 17);
    BOOST_TEST(run_checked(merge).restored == 50);
    BOOST_TEST(calls.load() == 50);
}

BOOST_AUTO_TEST_CASE(a_record_that_was_cut_short_is_done_again) {
    run_checked({.state = folder});
    std::filesystem::resize_file(only_log(), std::filesystem::file_size(only_log()) - 2);
    BOOST_TEST(run_checked({.state = folder}).restored == 49);
}

BOOST_AUTO_TEST_CASE(a_foreign_or_damaged_state_folder_is_refused) {
    run_checked({.state = folder});
    list.identity = "second";
    ULPINE_CHECK_REFUSED(run_checked({.state = folder}), "another problem");
    list.identity = "first";
    std::fstream(only_log()).seekp(200).put('!');
    ULPINE_CHECK_REFUSED(run_checked({.state = folder}), "damaged");
    BOOST_TEST(calls.load() == 50);
}

BOOST_AUTO_TEST_CASE(for_each_job_ends_all_jobs_on_the_first_exception, *boost::unit_test::timeout(60)) {
    const auto job = [this](long index, const Monitor& monitor) {
        ++calls;
        if (index != 2) work_forever(monitor);
        throw OutputError("full");
    };
    BOOST_CHECK_THROW(for_each_job(100, 3, job), OutputError);
    BOOST_TEST(calls.load() <= 3);
    const auto stop_halfway = [](double fraction) {
        if (fraction == 0.5) throw InputError("both jobs are half done");
    };
    BOOST_CHECK_THROW(for_each_job(2, 2, job, stop_halfway), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
