#include "lib/report/progress_bar.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "lib/base/descriptor.hpp"
#include "lib/base/text.hpp"
#include "lib/report/text_table.hpp"

namespace ulpine {
namespace {

constexpr std::chrono::milliseconds first_draw_delay{250};
constexpr std::chrono::milliseconds redraw_interval{100};

bool terminal_can_redraw() {
    const char* kind = std::getenv("TERM");
    return ::isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_width() {
    winsize size{};
    return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string progress_line(const std::string& label, double fraction, double elapsed_seconds) {
    // A line that wrapped could not be erased, so it stays short of the last column.
    const std::size_t room = terminal_width() - 1;
    const std::size_t bar_width = std::min<std::size_t>(room / 4, 30);
    std::string bar(static_cast<std::size_t>(fraction * static_cast<double>(bar_width)), '#');
    bar.resize(bar_width, '.');
    std::string status = " [" + bar + "] " + std::to_string(static_cast<int>(100 * fraction)) + "%";
    if (fraction > 1e-9 && fraction < 1) {
        status +=
            ", " + format_duration(std::max(1.0, elapsed_seconds * (1 - fraction) / fraction)) + " left";
    }
    std::string line;
    for (std::string_view rest = label; !rest.empty();) {
        const std::string_view next = take_character(rest).bytes;
        if (display_width(line) + display_width(next) + status.size() > room) break;
        line += next;
    }
    return line + status.substr(0, room);
}

}  // namespace

ProgressBar::ProgressBar(const std::string& label, bool enabled)
    : enabled_(enabled && terminal_can_redraw()),
      next_draw_(Clock::now() + first_draw_delay),
      label_(printable(label)),
      start_(Clock::now()) {}

ProgressBar::~ProgressBar() { clear(); }

void ProgressBar::update(double fraction) {
    if (!enabled_) return;
    const Clock::time_point now = Clock::now();
    Clock::time_point due = next_draw_.load();
    if (now < due || !next_draw_.compare_exchange_strong(due, now + redraw_interval)) return;

    const std::lock_guard lock(mutex_);
    const double done = fraction > 0 ? std::min(fraction, 1.0) : 0;  // NaN counts as 0
    const double elapsed = std::chrono::duration<double>(now - start_).count();
    // A terminal that has gone away is no reason to stop the work.
    write_fully(STDERR_FILENO, "\r" + progress_line(label_, done, elapsed) + "\x1b[K");
    visible_ = true;
}

void ProgressBar::restart(const std::string& label) {
    const std::lock_guard lock(mutex_);
    label_ = printable(label);
    start_ = Clock::now();
}

void ProgressBar::clear() {
    const std::lock_guard lock(mutex_);
    if (visible_) write_fully(STDERR_FILENO, "\r\x1b[K");
    visible_ = false;
}

}  // namespace ulpine
