#include "studies/cli/signals.hpp"

#include <sys/time.h>

#include <atomic>
#include <csignal>
#include <ctime>

namespace ulpine::cli {
namespace {

std::atomic<int> stop_signal{0};
std::atomic<long> first_signal_ms{0};
std::atomic<bool> stop_is_heeded{false};

void handle(int number, void (*handler)(int)) {
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = SA_RESTART;
    sigaction(number, &action, nullptr);
}

// The program is waiting for a pipe, or is in work that never asks. Files are replaced atomically, so none is
// left in part.
void on_deadline(int /*number*/) {
    if (!stop_is_heeded) die_of_any_signal();
}

void on_stop_signal(int number) {
    timespec clock{};
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const long now_ms = 1 + clock.tv_sec * 1000 + clock.tv_nsec / 1'000'000;
    stop_signal = number;
    if (long first = 0; first_signal_ms.compare_exchange_strong(first, now_ms)) {
        const itimerval deadline{.it_interval = {}, .it_value = {.tv_sec = 0, .tv_usec = 800'000}};
        handle(SIGALRM, on_deadline);
        setitimer(ITIMER_REAL, &deadline, nullptr);
    } else if (now_ms - first >= 300) {  // `timeout` and batch systems send one request as two signals
        die_of_any_signal();
    }
}

}  // namespace

void install_signal_handlers() {
    for (const int number : {SIGINT, SIGTERM}) {
        struct sigaction inherited {};
        sigaction(number, nullptr, &inherited);
        if (inherited.sa_handler != SIG_IGN) handle(number, on_stop_signal);
    }
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
}

bool heed_stop_request() { return stop_is_heeded = stop_signal != 0; }

void die_of_any_signal() {
    if (stop_signal == 0) return;
    std::signal(stop_signal, SIG_DFL);
    std::raise(stop_signal);
}

}  // namespace ulpine::cli
