#pragma once

#include <set>

#include "lib/scenario/scenario.hpp"
#include "studies/common/options.hpp"

namespace ulpine::detail::inline of_sweep {

// What a varied name changes. With neither a path nor an option, it only labels a job.
struct SweepKey {
    std::string name{};    // as typed
    std::string path{};    // in the scenario: "run.step"
    int component = -1;    // of a particle's position or velocity
    std::string option{};  // of the study: "--digits"

    bool is_label() const { return path.empty() && option.empty(); }
    std::string full_name() const;
    // Throws InputError.
    void apply(const std::string& value, const std::string& place, Scenario& scenario,
               Options& options) const;
};

// Finds what a name means: TABLE.KEY, a flag of the study, or a key whose table goes without saying.
class KeyFinder {
public:
    // `scenario` must outlive it.
    KeyFinder(const Scenario& scenario, std::vector<OptionSpec> study_options);

    const std::vector<std::string>& variables() const { return variables_; }
    bool knows(const std::string& name) const { return !meanings(name).empty(); }
    bool has_one_meaning(const std::string& name) const { return meanings(name).size() == 1; }
    // Throws an InputError that starts with `place` unless there is just one meaning. `advice` ends that of
    // an unknown name.
    SweepKey find(const std::string& name, const std::string& place, const std::string& advice = {}) const;

private:
    std::vector<SweepKey> meanings(const std::string& name) const;
    std::vector<SweepKey> meanings_as_spelled(const std::string& name) const;
    std::optional<SweepKey> in_table(const std::string& table, const std::string& key) const;
    std::string option_named(const std::string& name) const;

    const Scenario& scenario_;
    std::vector<OptionSpec> study_options_;
    bool is_particle_;
    std::vector<std::string> variables_;
    std::vector<std::string> own_names_;  // variables, parameters and definitions
    std::set<std::string> used_names_;
};

// Refuses keys that repeat, and removes from the scenario what they rule out: a particle has an energy or a
// velocity, not both.
void make_room_for(const std::vector<SweepKey>& keys, Scenario& scenario);

}  // namespace ulpine::detail::inline of_sweep
