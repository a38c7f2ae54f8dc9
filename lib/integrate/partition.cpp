#include "lib/integrate/partition.hpp"

#include <boost/pending/disjoint_sets.hpp>

#include "lib/expr/suggest.hpp"
#include "lib/expr/tape.hpp"
#include "precision/errors.hpp"

namespace ulpine {

// Each slot s stands for two claims: 2s, that it is made of positions and the time, and 2s + 1, that it is
// made of velocities. Claims that hold or fail together are joined.
std::vector<bool> positions_of(const System& system) {
    Tape tape(system.size());
    std::vector<int> results;
    results.reserve(system.size());
    for (const Expr& derivative : system.derivatives) results.push_back(tape.add(derivative));
    boost::disjoint_sets_with_storage<> claims(2 * tape.slot_count());
    const auto join = [&](int a, int b, int opposite) {
        if (tape.content(b).is_constant()) return;
        claims.union_set(2 * a, 2 * b + opposite);
        claims.union_set(2 * a + 1, 2 * b + 1 - opposite);
    };
    const auto alike = [&](int a, int b, int opposite) {
        return claims.find_set(2 * a) == claims.find_set(2 * b + opposite);
    };
    for (const auto& [op, result, left, right] : tape.instructions()) {
        join(result, left, 0);
        join(result, right, 0);
    }
    for (int i = 0; i < system.size(); ++i) {
        join(i, results[i], 1);
        if (!alike(i, i, 1)) continue;
        throw InputError(
            "a splitting method needs x'' = f(t, x), with forces that no velocity enters, and the "
            "equation of " +
            in_quotes(system.names[i]) + " does not fit that");
    }
    // Where both ways round would do, a position is one whose derivative is a variable, or else comes first.
    const int time = tape.time_slot();
    for (const bool needs_variable : {true, false}) {
        for (int i = 0; i < system.size(); ++i) {
            if ((!needs_variable || results[i] < system.size()) && !alike(i, time, 1)) join(i, time, 0);
        }
    }
    std::vector<bool> positions(system.size());
    for (int i = 0; i < system.size(); ++i) positions[i] = alike(i, time, 0);
    return positions;
}

}  // namespace ulpine
