#pragma once

#include "lib/run/ensemble.hpp"

namespace ulpine {

// Makes the members of an ensemble: one job at other values of some parameters, each as its scenario would
// give it. Several threads may use one at a time.
class MemberMaker {
public:
    // Members have `samples` evenly spaced rows or else rows `at` these times, which may follow the
    // parameters. Throws InputError for a name that is no parameter.
    MemberMaker(const Job& job, std::vector<std::string> varied, bool with_invariants, long samples = 0,
                std::vector<Expr> at = {});

    // Whether the parameters reach only the initial values, the end time and a particle's units.
    bool has_common_equations() const { return has_common_equations_; }

    // A value for each varied parameter. An InputError names the member.
    EnsembleMember operator()(long index, std::span<const Expr> values) const;

private:
    void find_what_varies();
    bool starts_regularly(const EnsembleMember& member) const;
    void bind_all(EnsembleMember& member, std::span<const Expr> values) const;
    void bind_start(EnsembleMember& member, std::span<const Expr> values) const;
    void bind_times(EnsembleMember& member, ParameterBinding& binding) const;
    SampleTimes times_of(const EnsembleMember& member, std::vector<Expr> at) const;

    EnsembleMember first_;
    std::vector<std::string> varied_;
    std::vector<std::size_t> positions_;  // of those among the parameters
    bool with_invariants_;
    long samples_;
    std::vector<Expr> at_;
    bool times_vary_ = false;
    bool reads_time_ = false;
    bool has_common_equations_ = false;
    // Whether binding the initial values alone gives what with_parameters() does, which makes some anew.
    bool start_follows_formulas_ = false;
};

}  // namespace ulpine
