#pragma once

#include <chrono>
#include <optional>
#include <span>

#include "lib/run/result.hpp"
#include "lib/scenario/job.hpp"

namespace ulpine {

class Options;

// What a checkpoint belongs to, as pairs of a label and a value. A refusal names the label that differs.
using Identity = std::vector<std::pair<std::string, std::string>>;

// The problem, its invariants and every [run] key. A study adds the flags that change its result.
Identity identity_of(const Job& job);

// A digest of exact expressions, such as sample times, for an Identity.
std::string digest_of(std::span<const Expr> expressions);

// A file that lets a killed job go on. It is text with a version and a checksum, and is replaced atomically.
// The state is the study's own exact text: Integration::save(), or an Archive that holds that and more.
class Checkpoint {
public:
    // Reads the file if there is one. One that is damaged, or belongs to another command or identity, is an
    // InputError and is left as it is. A place that cannot be written is an OutputError, at once.
    Checkpoint(std::string path, const std::string& command, Identity identity, double every_seconds = 60);

    // From --checkpoint and --checkpoint-every; empty without them. It is defined beside those flags.
    static std::optional<Checkpoint> from_options(const Options& options, const std::string& command,
                                                  Identity identity);

    const std::string& path() const { return path_; }
    // The state to go on from, if the file existed.
    const std::optional<std::string>& stored() const { return stored_; }

    // Whether the interval has passed since the last save.
    bool due() const;
    void save(std::string_view state);

    // A monitor that calls `inner`, and saves state() when that is due or `inner` throws Interrupted. This
    // object must outlive it and stay in place.
    Monitor saving(Monitor inner, std::function<std::string()> state);

private:
    std::string path_;
    Identity identity_;
    std::chrono::duration<double> interval_;
    std::chrono::steady_clock::time_point saved_at_ = std::chrono::steady_clock::now();
    std::optional<std::string> stored_;
};

}  // namespace ulpine
