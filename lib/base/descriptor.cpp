#include "lib/base/descriptor.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "lib/base/text.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

std::string cause_of(int error) {
    switch (error) {
        case ENOSPC: return "the disk is full";
        case EPIPE: return "the pipe was closed by its reader";
        case ENOENT: return "its folder does not exist";
        case EISDIR: return "it is a folder";
        default: return std::generic_category().message(error);
    }
}

}  // namespace

HeldWriteSignals::HeldWriteSignals() {
    sigemptyset(&held_);
    sigaddset(&held_, SIGPIPE);
    sigaddset(&held_, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &held_, &previous_);
}

HeldWriteSignals::~HeldWriteSignals() {
    const timespec no_wait{};
    sigtimedwait(&held_, nullptr, &no_wait);
    pthread_sigmask(SIG_SETMASK, &previous_, nullptr);
}

int write_fully(int descriptor, std::string_view bytes) {
    const HeldWriteSignals held;
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
        if (written >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(written));
        } else if (errno == EAGAIN) {  // another process made the shared pipe non-blocking
            pollfd request{.fd = descriptor, .events = POLLOUT, .revents = 0};
            ::poll(&request, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

void throw_output_error(const std::string& path, int error) {
    const std::string place = path == "-" ? "to standard output" : "'" + printable(path) + "'";
    throw OutputError("cannot write " + place + ": " + cause_of(error));
}

}  // namespace ulpine
