#pragma once

#include <csignal>
#include <string>
#include <string_view>

namespace ulpine {

// While one exists, a closed pipe or a file size limit fails this thread's write and does not kill the
// process. A library may not change the handlers, so the signals are blocked and then taken back.
class HeldWriteSignals {
public:
    HeldWriteSignals();
    HeldWriteSignals(const HeldWriteSignals&) = delete;
    HeldWriteSignals& operator=(const HeldWriteSignals&) = delete;
    ~HeldWriteSignals();

private:
    sigset_t held_{}, previous_{};
};

// Writes everything and returns 0, or the errno that stopped it. Raises no signal.
int write_fully(int descriptor, std::string_view bytes);

// Throws the OutputError for an errno met while writing `path`.
[[noreturn]] void throw_output_error(const std::string& path, int error);

}  // namespace ulpine
