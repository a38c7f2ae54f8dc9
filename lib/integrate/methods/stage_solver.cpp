#include "lib/integrate/methods/stage_solver.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SparseLU>
#include <deque>
#include <map>
#include <mutex>

#include "lib/integrate/detail/linear_system.hpp"

namespace ulpine::detail::inline of_integrate {

using Complex = std::complex<double>;
using Stages = Eigen::MatrixXd;  // a column for each

// D = Q T Q*, with T triangular. Its eigenvectors would lose a digit for every two stages.
struct SchurForm {
    Eigen::MatrixXcd conjugate_q, transposed_q, transposed_t;
};

namespace {

const SchurForm& schur_form(int stages, std::span<const double> slopes) {
    static std::mutex mutex;
    static std::map<std::vector<double>, SchurForm> known;
    const std::lock_guard lock(mutex);
    const auto [entry, is_new] = known.try_emplace({slopes.begin(), slopes.end()});
    if (is_new) {
        const Eigen::MatrixXd transposed = Eigen::Map<const Eigen::MatrixXd>(slopes.data(), stages, stages);
        const Eigen::ComplexSchur<Eigen::MatrixXcd> schur(transposed.transpose().cast<Complex>().eval());
        entry->second = {schur.matrixU().conjugate(), schur.matrixU().transpose(),
                         schur.matrixT().transpose()};
    }
    return entry->second;
}

}  // namespace

class StageSolver::Matrices {
public:
    Matrices(int stages, std::span<const double> slopes, int size, std::vector<std::pair<int, int>> pattern)
        : jacobians(pattern.size(), stages),
          form_(schur_form(stages, slopes)),
          pattern_(std::move(pattern)),
          work_(size, stages) {
        if (size <= 24 || std::ssize(pattern_) > size * (size / 4L)) {
            dense_.assign(stages, LinearSystem<Complex>(size));
        } else {
            sparse_.resize(stages);
        }
    }

    void factor() {
        const long size = work_.rows();
        factored_ = jacobians.col(work_.cols() / 2);
        for (std::size_t k = 0; k < dense_.size(); ++k) {
            for (long i = 0; i < size; ++i) {
                for (long j = 0; j < size; ++j) dense_[k](i, j) = i == j ? eigenvalue(k) : 0;
            }
            for (long e = 0; const auto& [row, column] : pattern_) dense_[k](row, column) -= factored_(e++);
            dense_[k].factor();
        }
        for (std::size_t k = 0; k < sparse_.size(); ++k) {
            std::vector<Eigen::Triplet<Complex>> entries;
            entries.reserve(size + pattern_.size());
            for (int i = 0; i < size; ++i) entries.emplace_back(i, i, eigenvalue(k));
            for (long e = 0; const auto& [row, column] : pattern_)
                entries.emplace_back(row, column, -factored_(e++));
            Eigen::SparseMatrix<Complex> matrix(size, size);
            matrix.setFromTriplets(entries.begin(), entries.end());
            if (!is_analysed_) sparse_[k].analyzePattern(matrix);
            sparse_[k].factorize(matrix);
        }
        is_analysed_ = true;
    }

    // The generalised conjugate residual method of Eisenstat, Elman and Schultz (1983).
    void solve(Eigen::Map<Stages> x, double tolerance) {
        residual_ = x;
        precondition(residual_);
        const double wanted = tolerance * residual_.norm();
        x.setZero();
        for (std::size_t k = 0; k < most_directions && residual_.norm() > wanted; ++k) {
            if (k == directions_.size()) directions_.emplace_back();
            auto& [direction, image] = directions_[k];
            direction = residual_;
            // The preconditioner leaves only the differences between the stages' Jacobians.
            image.setZero(x.rows(), x.cols());
            for (long j = 0; j < x.cols(); ++j) {
                for (long e = 0; const auto& [row, column] : pattern_) {
                    image(row, j) += (factored_(e) - jacobians(e, j)) * direction(column, j);
                    ++e;
                }
            }
            if (!image.isZero(0)) precondition(image);
            image += direction;
            for (std::size_t earlier = 0; earlier < k; ++earlier) {
                const double share = image.cwiseProduct(directions_[earlier].second).sum();
                direction -= share * directions_[earlier].first;
                image -= share * directions_[earlier].second;
            }
            const double length = image.norm();
            if (length == 0) break;
            direction /= length;
            image /= length;
            const double share = image.cwiseProduct(residual_).sum();
            x += share * direction;
            residual_ -= share * image;
        }
        x += residual_;
    }

    void damp(std::span<double> values) {
        long k = 0;
        form_.transposed_t.diagonal().real().maxCoeff(&k);
        std::ranges::copy(values, work_.col(k).begin());
        solve_stage(k);
        for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = (eigenvalue(k) * work_(static_cast<long>(i), k)).real();
    }

    Stages jacobians;

private:
    static constexpr std::size_t most_directions = 40;

    Complex eigenvalue(std::size_t k) const { return form_.transposed_t.diagonal()(static_cast<long>(k)); }

    void solve_stage(long k) {
        if (!dense_.empty())
            return dense_[k].solve({work_.col(k).data(), static_cast<std::size_t>(work_.rows())});
        if (sparse_[k].info() != Eigen::Success) return static_cast<void>(work_.col(k).setConstant(NAN));
        work_.col(k) = sparse_[k].solve(Eigen::VectorXcd(work_.col(k)));
    }

    void precondition(Stages& values) {
        const long stages = work_.cols();
        work_.setZero();
        for (long k = 0; k < stages; ++k) {
            for (long j = 0; j < stages; ++j) add_multiple(form_.conjugate_q(j, k), values.col(j).data(), k);
        }
        for (long k = stages - 1; k >= 0; --k) {
            for (long j = k + 1; j < stages; ++j)
                add_multiple(-form_.transposed_t(j, k), work_.col(j).data(), k);
            solve_stage(k);
        }
        values.setZero();
        for (long j = 0; j < stages; ++j) {
            for (long k = 0; k < stages; ++k) {
                const Complex weight = form_.transposed_q(k, j);
                for (long i = 0; i < work_.rows(); ++i) values(i, j) += (weight * work_(i, k)).real();
            }
        }
    }

    // Plain loops sum in the same order on every processor.
    template <class Number>
    void add_multiple(Complex weight, const Number* column, long k) {
        for (long i = 0; i < work_.rows(); ++i) work_(i, k) += weight * column[i];
    }

    const SchurForm& form_;
    std::vector<std::pair<int, int>> pattern_;
    Eigen::VectorXd factored_;  // the entries of the preconditioner's J
    std::vector<LinearSystem<Complex>> dense_;
    std::deque<Eigen::SparseLU<Eigen::SparseMatrix<Complex>>> sparse_;
    bool is_analysed_ = false;
    Eigen::MatrixXcd work_;
    Stages residual_;
    std::vector<std::pair<Stages, Stages>> directions_;  // each with its image, and those are orthonormal
};

StageSolver::StageSolver(int stages, std::span<const double> slopes, int size,
                         std::vector<std::pair<int, int>> pattern)
    : matrices_(std::make_unique<Matrices>(stages, slopes, size, std::move(pattern))) {}

StageSolver::~StageSolver() = default;

std::span<double> StageSolver::jacobian(int stage) {
    return {matrices_->jacobians.col(stage).data(), static_cast<std::size_t>(matrices_->jacobians.rows())};
}

void StageSolver::factor() { matrices_->factor(); }

void StageSolver::solve(std::span<double> values, double tolerance) {
    const long stages = matrices_->jacobians.cols();
    matrices_->solve({values.data(), std::ssize(values) / stages, stages}, tolerance);
}

void StageSolver::damp(std::span<double> values) { matrices_->damp(values); }

}  // namespace ulpine::detail::inline of_integrate
