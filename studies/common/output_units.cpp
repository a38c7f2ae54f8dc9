#include "studies/common/output_units.hpp"

#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"

namespace ulpine {

OutputUnits::OutputUnits(const Problem& problem, bool si) : si_(si) {
    if (!si) return;
    if (!problem.particle)
        throw InputError("--units: si is for a particle; equations have the units that they are written in");
    const Expr time = problem.particle->time_unit(), length = problem.particle->length_unit;
    exact_ = {time, length, length / time, 1};
}

std::vector<TableColumn> OutputUnits::columns(const System& system) const {
    std::vector<TableColumn> all{{"t", time_unit()}};
    for (int i = 0; i < system.size(); ++i) all.push_back({system.names[i], unit(i)});
    return all;
}

void OutputUnits::convert(Mpfr& time, std::vector<Mpfr>& state) const {
    if (!si_) return;
    const auto scale = [&](Mpfr& value, std::size_t kind) {
        const int bits = bits_of(value) + 64;
        if (rounded_.empty() || bits_of(rounded_[0]) < bits) {
            ConstantEvaluator round;  // the speed shares the time's work
            rounded_ = {round(exact_[0], bits), round(exact_[1], bits), round(exact_[2], bits)};
        }
        mpfr_mul(raw(value), raw(value), raw(rounded_[kind]), MPFR_RNDN);
    };
    scale(time, 0);
    for (int i = 0; i < particle_size; ++i) scale(state.at(i), kind_of(i));
}

}  // namespace ulpine
