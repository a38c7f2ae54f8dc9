#pragma once

namespace ulpine::cli {

// Ctrl-C and SIGTERM then ask the study to stop, unless the program was started with them ignored. If nothing
// heeds that within a second, or at a second signal, the program ends at once. A closed pipe or a file size
// limit becomes a write error.
void install_signal_handlers();

// Whether to stop. A caller that is told so has the time that it needs to save.
bool heed_stop_request();

// If there was such a signal, ends the program by it, so that a shell's loop ends too.
void die_of_any_signal();

}  // namespace ulpine::cli
