#include <fcntl.h>
#include <sys/ioctl.h>

#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <thread>

#include "lib/report/html.hpp"
#include "lib/report/progress_bar.hpp"
#include "lib/report/text_table.hpp"
#include "tests/support/files.hpp"

using namespace ulpine;
using namespace ulpine::test;

BOOST_AUTO_TEST_SUITE(text_output)

BOOST_AUTO_TEST_CASE(columns_align_by_terminal_cells) {
    const TextTable table{{"name", "error"}, {{"θ", "1.5e-10"}, {"速度", "2"}, {"e\u0301", "-"}, {"a\nb"}}};
    BOOST_TEST(to_text(table, 1) ==
               " name    error\n"
               " ----  -------\n"
               " θ     1.5e-10\n"
               " 速度        2\n"
               " e\u0301           -\n"
               " a\\nb\n");
}

BOOST_AUTO_TEST_CASE(typed_text_is_never_markup) {
    const std::string typed = "</script><i a='\"&";
    HtmlPage page(typed);
    page.heading(typed).paragraph(typed).callout(typed).list({typed}).table({{typed}, {{typed}}}, typed);
    page.preformatted(typed).details(typed, typed).figure("<svg/>", typed);
    const std::string html = page.data("d", R"(["</script><!--"])").script("a < b").str();
    BOOST_TEST(occurrences(html, "&lt;/script&gt;&lt;i a=&#39;&quot;&amp;") == 13);
    BOOST_TEST(occurrences(html, "</script>") == 2);
    BOOST_TEST(occurrences(html, R"(["\u003c/script>\u003c!--"])") == 1);
    BOOST_TEST(occurrences(html, "a < b") == 1);
}

namespace {

// Updates from two threads for longer than the bar waits before it appears.
void show_progress_on(int descriptor) {
    const Redirection redirection(STDERR_FILENO, descriptor);
    ProgressBar bar("a label that is too long for this narrow terminal");
    const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(300);
    const auto work = [&] {
        for (; std::chrono::steady_clock::now() < end;
             std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
            bar.update(0.5);
        }
        bar.update(0.5);
    };
    const std::jthread other(work);
    work();
}

}  // namespace

BOOST_FIXTURE_TEST_CASE(no_progress_goes_to_a_file, OutputFolder) {
    const int log = ::open(path("log").c_str(), O_CREAT | O_WRONLY, 0600);
    show_progress_on(log);
    ::close(log);
    BOOST_TEST(contents("log").empty());
}

BOOST_AUTO_TEST_CASE(progress_fits_a_terminal_and_is_erased) {
    const int screen = ::posix_openpt(O_RDWR | O_NOCTTY);
    BOOST_REQUIRE(screen >= 0 && ::unlockpt(screen) == 0);
    const int terminal = ::open(::ptsname(screen), O_RDWR | O_NOCTTY);
    const winsize size{24, 41, 0, 0};
    ::ioctl(terminal, TIOCSWINSZ, &size);
    ::setenv("TERM", "xterm", 1);
    show_progress_on(terminal);
    ::close(terminal);
    std::string shown;
    for (char byte = 0; ::read(screen, &byte, 1) == 1;) shown += byte;
    ::close(screen);
    BOOST_TEST(shown.starts_with("\ra label"));
    BOOST_TEST(shown.find('\x1b') == 41U);  // a return and 40 characters
    BOOST_TEST(shown.ends_with(" s left\x1b[K\r\x1b[K"));
    BOOST_TEST(occurrences(shown, "[#####.....] 50%") >= 1);
    BOOST_TEST(occurrences(shown, "%") <= 5);  // one in time, and two a thread if it was held up
}

BOOST_AUTO_TEST_SUITE_END()
