// A particle's gyrophase apart from the rest of its orbit.

#include <numbers>

#include "studies/validate/detail/digits.hpp"

namespace ulpine::detail::validation {

std::optional<OrbitErrors> measure_orbit(const TableErrors& table) {
    const Problem& problem = table.problem;
    if (!problem.particle || table.width() < 6 || table.subject.columns.values[5].variable != 5)
        return std::nullopt;
    const std::vector<NamedQuantity> named = particle_quantities(problem);
    std::vector<Expr> expressions;
    for (const std::string name : {"gc_x", "gc_y", "gc_z", "pitch", "kinetic_energy"}) {
        const auto found = std::ranges::find(named, name, &NamedQuantity::name);
        if (found == named.end()) return std::nullopt;
        expressions.push_back(found->value);
    }
    // The velocity across the field, turned by a right angle, and then the field.
    const Vector& field = problem.particle->field.magnetic;
    std::ranges::copy(cross(velocity_variables(), field), std::back_inserter(expressions));
    std::ranges::copy(1 / sqrt(dot(field, field)) * field, std::back_inserter(expressions));
    const int bits = bits_of(table.comparison.kept[0].values[0]);
    const WorkingBits width(bits);
    StateFunctions found(problem.system.size(), expressions, bits),
        truth(problem.system.size(), expressions, bits);

    OrbitErrors errors;
    const auto note = [](double& most, const Mpfr& error) {
        // A state beyond the speed of light has no energy.
        most = is_finite(error) ? std::max(most, std::abs(static_cast<double>(error))) : HUGE_VAL;
    };
    double phase = 0;
    for (std::size_t row = 0; row < table.comparison.kept.size(); ++row) {
        const KeptRow& kept = table.comparison.kept[row];
        found.evaluate(kept.time, table.state_of(row));
        truth.evaluate(kept.time, kept.reference);
        if (!is_finite(truth[0]) || truth[4] == 0) continue;  // at a null of the field, or at rest
        Mpfr square, along, across;
        for (int i = 0; i < 3; ++i) {
            const int next = 5 + (i + 1) % 3, last = 5 + (i + 2) % 3;
            square += pow(found[i] - truth[i], 2);
            along += found[5 + i] * truth[5 + i];
            across += (truth[next] * found[last] - truth[last] * found[next]) * truth[8 + i];
        }
        const auto angle =
            static_cast<double>(std::atan2(static_cast<Real>(across), static_cast<Real>(along)));
        phase = angle + 2 * std::numbers::pi * std::round((phase - angle) / (2 * std::numbers::pi));
        note(errors.gyrophase, Mpfr(phase));
        note(errors.guiding_centre, sqrt(square) / pow(Mpfr(10), Mpfr(table.comparison.log_scales[0])));
        note(errors.pitch, found[3] - truth[3]);
        note(errors.energy, found[4] / truth[4] - 1);
    }
    return errors;
}

}  // namespace ulpine::detail::validation
