#pragma once

// At the start of each batch of orders, most terms of their convolutions have both factors known. These far
// terms are summed exactly as residues modulo small primes, where a product costs the length of the numbers
// and not its square. docs/multiprecision.md explains it.

#include <optional>

#include "lib/kernels/limbs/fork_join_pool.hpp"
#include "lib/kernels/limbs/residue_layout.hpp"
#include "lib/kernels/limbs/residue_tables.hpp"

namespace ulpine::detail::limbs {

class FarSums {
public:
    // Shorter numbers gain less than it costs to decide.
    static constexpr int least_length = 16;

    // Follows this thread's instruction_set() and StepThreads.
    FarSums(Plan& plan, Engine& engine, int length);

    void restart(int order);

    // Sets `far` in each convolution of the plan, for the batch of orders that begins with this round.
    void prepare(const Round& round);

private:
    struct Sum {
        const Formula* formula;
        Convolution* convolution;
        FarTerms terms;
        std::vector<Tile> residues;  // by batch of primes
        std::vector<Tile> highs;     // by batch of digits
        std::vector<Tile> lows;
    };
    struct Series {
        std::vector<Batch<std::int32_t>> residues;  // by batch of primes, then by order
        std::vector<Tile> digits;                   // of the orders that are being converted
    };

    void choose_layout(int k);
    void convert_batch();
    void split_into_digits(const History& history, std::int64_t unit, std::vector<Tile>& digits) const;
    void sum_residues(int k);
    void finish(Sum& sum, const FarNeed& need);

    // Calls job(index) for each index under the count, on the threads if the work is worth sharing.
    template <class Job>
    void for_each(int count, const Job& job);

    Plan& plan_;
    Engine& engine_;
    int length_;
    int threads_;
    ResidueLoops loops_ = residue_loops();
    CellStore store_;
    ResidueTables tables_;
    Cell* fraction_ = store_.add();
    std::vector<double> limbs_;
    std::vector<Sum> sums_;
    std::vector<FarNeed> needs_;  // of each sum
    std::vector<Series> series_;  // by history
    std::vector<Peak> peaks_;
    ResidueLayout layout_;
    ResidueLayout best_layout_;
    double lost_ = 0;  // by keeping layout_ when there was a better one
    int order_ = 0;
    int converted_ = 0;  // the first order that has no residues
    std::size_t pitch_ = 0;
    std::optional<ForkJoinPool> pool_;
};

}  // namespace ulpine::detail::limbs
