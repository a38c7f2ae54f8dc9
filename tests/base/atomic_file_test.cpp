#include "lib/base/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <array>
#include <boost/test/unit_test.hpp>
#include <csignal>

#include "precision/errors.hpp"
#include "tests/support/files.hpp"

using namespace ulpine;
using namespace ulpine::test;

BOOST_FIXTURE_TEST_SUITE(atomic_file, OutputFolder)

BOOST_AUTO_TEST_CASE(the_earlier_file_stays_until_commit) {
    for (const auto draft : {AtomicFile::Draft::anonymous, AtomicFile::Draft::named}) {
        write_file(path("a"), "old");
        const std::string large(200'000, 'x');
        AtomicFile(path("a"), draft).write(large);
        BOOST_TEST(file_count() == 1);

        AtomicFile file(path("a"), draft);
        file.write(large);
        file.write("end");
        BOOST_TEST(contents("a") == "old");
        file.commit();
        BOOST_TEST((contents("a") == large + "end"));
        BOOST_TEST(file_count() == 1);
        BOOST_CHECK_THROW(file.write("late"), OutputError);
    }
}

BOOST_AUTO_TEST_CASE(links_and_permissions_survive) {
    std::filesystem::create_symlink("real", path("link"));
    write_file(path("link"), "through a dangling link");
    ::chmod(path("real").c_str(), 0640);
    write_file(path("link"), "new");
    BOOST_TEST(std::filesystem::is_symlink(path("link")));
    BOOST_TEST(contents("real") == "new");
    BOOST_TEST(static_cast<int>(std::filesystem::status(path("real")).permissions()) == 0640);
}

BOOST_AUTO_TEST_CASE(an_unwritable_place_fails_at_once) {
    const auto refusal = [](const std::string& name) {
        return message_of<OutputError>([&] { AtomicFile{name}; });
    };
    BOOST_TEST(refusal(path("no/a")) == "cannot write '" + path("no/a") + "': its folder does not exist");
    BOOST_TEST(refusal(folder).ends_with("it is a folder"));
    BOOST_TEST(refusal("").ends_with("empty name"));
    BOOST_TEST(refusal(path(std::string(300, 'n'))).ends_with("too long"));
    std::filesystem::create_symlink("loop", path("loop"));
    BOOST_TEST(refusal(path("loop")).ends_with("symbolic links"));
}

BOOST_AUTO_TEST_CASE(a_full_disk_is_named) {
    BOOST_TEST(message_of<OutputError>([] { write_file("/dev/full", "x"); }) ==
               "cannot write '/dev/full': the disk is full");
}

BOOST_AUTO_TEST_CASE(a_closed_pipe_is_an_error_and_no_signal) {
    std::array<int, 2> ends{};
    BOOST_REQUIRE(::pipe(ends.data()) == 0);
    ::close(ends[0]);
    const std::string message = message_of<OutputError>([&] {
        const Redirection redirection(STDOUT_FILENO, ends[1]);
        print("x");
    });
    ::close(ends[1]);
    BOOST_TEST(message == "cannot write to standard output: the pipe was closed by its reader");
}

BOOST_AUTO_TEST_CASE(a_named_pipe_is_written_and_not_replaced) {
    BOOST_REQUIRE(::mkfifo(path("pipe").c_str(), 0600) == 0);
    const int reader = ::open(path("pipe").c_str(), O_RDONLY | O_NONBLOCK);
    write_file(path("pipe"), "abc");
    std::array<char, 8> received{};
    BOOST_TEST(::read(reader, received.data(), received.size()) == 3);
    ::close(reader);
    BOOST_TEST(std::filesystem::is_fifo(path("pipe")));
}

BOOST_AUTO_TEST_CASE(standard_output_sent_to_a_file_is_continued) {
    const int log = ::open(path("log").c_str(), O_CREAT | O_WRONLY, 0600);
    {
        const Redirection redirection(STDOUT_FILENO, log);
        print("one\n");
        write_file("/dev/stdout", "two\n");
        print("three\n");
    }
    ::close(log);
    BOOST_TEST(contents("log") == "one\ntwo\nthree\n");
}

BOOST_AUTO_TEST_CASE(a_killed_writer_spoils_nothing) {
    write_file(path("a"), "old");
    const pid_t child = ::fork();
    if (child == 0) {
        AtomicFile file(path("a"));
        file.write(std::string(200'000, 'x'));
        ::raise(SIGKILL);
    }
    ::waitpid(child, nullptr, 0);
    BOOST_TEST(contents("a") == "old");
    if (AtomicFile(path("b")).draft_path().empty()) BOOST_TEST(file_count() == 1);
}

BOOST_AUTO_TEST_SUITE_END()
