#pragma once

#include <memory>
#include <span>
#include <vector>

namespace ulpine::detail::inline of_integrate {

// Solves the linear equations of a Newton step on s stages of n variables, in double:
//
//     sum over k of D[j][k] x[k], less J[j] x[j], is r[j]
//
// With one J for all stages, the Schur form of D splits them into s systems of size n. That is the
// preconditioner of a Krylov iteration. Vectors go stage by stage.
class StageSolver {
public:
    // D is by rows, and depends only on s. `pattern` has the row and column of each entry of J.
    StageSolver(int stages, std::span<const double> slopes, int size,
                std::vector<std::pair<int, int>> pattern);
    ~StageSolver();

    // The entries of that stage's J, to be filled in.
    std::span<double> jacobian(int stage);
    // Renews the preconditioner.
    void factor();
    // Replaces r by x, to about this relative error.
    void solve(std::span<double> values, double tolerance);
    // Divides n values by about 1 - J/s, which damps their stiff part.
    void damp(std::span<double> values);

private:
    class Matrices;
    std::unique_ptr<Matrices> matrices_;
};

}  // namespace ulpine::detail::inline of_integrate
