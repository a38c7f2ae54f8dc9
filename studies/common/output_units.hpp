#pragma once

#include "lib/models/problem.hpp"
#include "lib/table/output/table_writer.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

// The units in which times and states are shown: the problem's own, or SI for a particle. Its further
// variables stay as they are.
class OutputUnits {
public:
    // Throws InputError if SI is asked of a problem that has no units.
    OutputUnits(const Problem& problem, bool si);

    bool si() const { return si_; }
    // Exact sizes in SI, or 1.
    const Expr& time_factor() const { return exact_[0]; }
    const Expr& factor(int variable) const { return exact_[kind_of(variable)]; }
    // Empty for the problem's own units.
    std::string time_unit() const { return si_ ? "s" : ""; }
    std::string unit(int variable) const {
        return !si_ || variable >= particle_size ? "" : variable < 3 ? "m" : "m/s";
    }
    // The time, then each variable.
    std::vector<TableColumn> columns(const System& system) const;

    // Converts in place, keeping each value's width. It keeps a cache, so give each thread its own copy.
    void convert(Mpfr& time, std::vector<Mpfr>& state) const;

private:
    static std::size_t kind_of(int variable) { return 1 + std::min(variable, particle_size) / 3; }

    bool si_;
    std::array<Expr, 4> exact_{1, 1, 1, 1};  // time, length, speed, and a further variable
    mutable std::vector<Mpfr> rounded_;
};

}  // namespace ulpine
