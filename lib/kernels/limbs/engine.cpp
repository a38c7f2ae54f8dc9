#include "lib/kernels/limbs/engine.hpp"

#include <optional>

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/limbs/fork_join_pool.hpp"
#include "lib/kernels/limbs/short_sum.hpp"
#include "lib/kernels/limbs/step_threads.hpp"

namespace ulpine::detail::limbs {
namespace {

// The leading limbs of two factors may hold one bit each, so three digits give 49 good bits at least.
constexpr int least_width = 3;

// The first digit of a sum has room for this many products of a convolution.
constexpr std::int64_t most_leading_products = 4000;

// Products times the squared width, from which threads pay: about 10 microseconds.
constexpr std::int64_t least_shared_work = 200'000;

// Digit g < width of a sum counts B^(top - 1 - g).
struct Frame {
    std::int64_t top;
    int width = 0;
};

// Splits a convolution where a run of either factor ends. A square has each product twice, but for the one
// in the middle.
void find_stretches(const Convolution& convolution, int k, Stretch*& next, std::int64_t& top) {
    const bool square = convolution.left == convolution.right;
    const int stop = square ? k / 2 + 1 : k;
    const History::Run* left = convolution.left->first_run();
    const History::Run* right = convolution.right->last_run();
    const double* lefts = convolution.left->forward(1);
    const double* rights = convolution.right->mirror(k - 1);
    for (int j = 1;;) {
        const int right_end = k + 1 - right->first;
        const int end = std::min({left[1].first, right_end, stop});
        const std::int64_t exponent = left->exponent + right->exponent;
        top = std::max(top, exponent);
        *next++ = {lefts + j - 1, rights + j - 1, exponent, convolution.factor, end - j, false};
        if (end == stop) break;
        left += int{left[1].first == end};
        right -= int{right_end == end};
        j = end;
    }
    if (square) next[-1].halves_last = k % 2 == 0;
}

template <class Lanes>
class LaneEngine final : public Engine {
public:
    explicit LaneEngine(int length) : length_(length), sum_(length) {}

    void evaluate(std::span<Formula> formulas, const Round& round) override {
        Lanes::template call<&evaluate_all>(this, formulas, &round);
    }
    void multiply(Cell& result, const Cell& weight, const Cell& value) override {
        Lanes::template call<&multiply_cells>(&result, &weight, &value, length_ + 1);
    }
    void dot(Cell& result, const History& a, const History& b, const Round& round) override {
        Lanes::template call<&dot_histories>(this, &result, &a, &b, &round);
    }

private:
    static void evaluate_all(LaneEngine* self, std::span<Formula> formulas, const Round* shared) {
        const Round& round = *shared;
        for (Formula& formula : formulas) {
            if (formula.is_one_product) {
                self->evaluate_formula(formula, {{formula.products.data(), 1}, {}}, false, round);
            } else {
                self->evaluate_formula(formula, {formula.products, formula.addends},
                                       !formula.convolutions.empty() && round.k > 1, round);
            }
        }
    }

    void evaluate_formula(Formula& formula, Terms<Lanes> terms, bool convolves, const Round& round) {
        Cell& result = *formula.result;
        Frame frame{terms.top()};
        if (convolves) {
            frame = Lanes::template call<&convolve>(this, &formula, &round, frame.top);
            terms.lanes = &sum_;
        }
        if (is_zero(frame.top)) return result.clear();
        sum_terms(result, terms, frame.top, convolves ? frame.width : width_for(formula, round, frame.top));
        if (result.used > 0) formula.peak = std::max(formula.peak, result.log_bound() + round.lift);
    }

    int width_for(const Formula& formula, const Round& round, std::int64_t top) const {
        const auto bits = static_cast<unsigned>(std::clamp<std::int64_t>(
            top * limb_bits + round.bits + round.lift - formula.peak, least_width * limb_bits, widest_bits_));
        return static_cast<int>((bits + limb_bits - 1) / limb_bits);
    }

    static Frame convolve(LaneEngine* self, const Formula* formula, const Round* round, std::int64_t top) {
        const int k = round->k;
        const std::int64_t products = std::ssize(formula->convolutions) * (k - 1);
        Stretch* next = self->room_for(products);
        for (const Convolution& convolution : formula->convolutions)
            find_stretches(convolution, k, next, top);
        if (is_zero(top)) return {top};
        return self->add_stretches(next, products, round->pitch,
                                   {top, self->width_for(*formula, *round, top)});
    }

    static void multiply_cells(Cell* result, const Cell* weight, const Cell* value, int width) {
        const Product product{weight, value, false};
        const Terms<Lanes> terms{{&product, 1}, {}};
        if (is_zero(terms.top())) return result->clear();
        sum_terms(*result, terms, terms.top(), width);
    }

    static void dot_histories(LaneEngine* self, Cell* result, const History* a, const History* b,
                              const Round* round) {
        Stretch* next = self->room_for(round->k);
        std::int64_t top = zero_exponent;
        const History::Run* left = a->first_run();
        const History::Run* right = b->first_run();
        for (int j = 1, end = 0; j <= round->k; j = end) {
            end = std::min({left[1].first, right[1].first, round->k + 1});
            top = std::max(top, left->exponent + right->exponent);
            *next++ = {a->forward(j), b->forward(j), left->exponent + right->exponent, 1, end - j, false};
            left += int{left[1].first == end};
            right += int{right[1].first == end};
        }
        if (is_zero(top)) return result->clear();
        const Frame frame = self->add_stretches(next, round->k, round->pitch, {top, self->length_ + 1});
        sum_terms<Lanes>(*result, {{}, {}, &self->sum_}, frame.top, frame.width);
    }

    Stretch* room_for(std::int64_t products) {
        if (products > std::ssize(stretches_)) Lanes::template call<&grow>(this, 2 * products);
        return stretches_.data();
    }
    static void grow(LaneEngine* self, std::int64_t room) { self->stretches_.resize(room); }

    Frame add_stretches(const Stretch* end, std::int64_t products, std::ptrdiff_t pitch, Frame frame) {
        const std::span<const Stretch> stretches(stretches_.data(), end);
        if (!LaneSum<Lanes>::are_few(products, stretches.size(), frame.width)) {
            if (products > most_leading_products) frame = {frame.top + 1, frame.width + 1};
            Lanes::template call<&add_many>(this, stretches, products, pitch, frame);
        } else {
            sum_.add_few(stretches, pitch, frame.top, frame.width);
        }
        return frame;
    }

    // The digits of each product are exact integers, so their total is the same however it is shared.
    static void add_many(LaneEngine* self, std::span<const Stretch> stretches, std::int64_t products,
                         std::ptrdiff_t pitch, Frame frame) {
        if (products * frame.width * frame.width < least_shared_work) {
            return add_share(&self->sum_, stretches, pitch, frame, {});
        }
        const int threads = self->threads_;
        if (!self->pool_) {
            self->pool_.emplace(threads);
            self->shares_.resize(threads, LaneSum<Lanes>(self->length_));
        }
        const auto job = [&](int share) {
            Lanes::template call<&add_share>(&self->shares_[share], stretches, pitch, frame,
                                             Share{share, threads});
        };
        self->pool_->run(std::cref(job));
        for (LaneSum<Lanes>& share : self->shares_) self->sum_.absorb(share, frame.width);
        self->sum_.make_canonical(frame.width);
    }

    static void add_share(LaneSum<Lanes>* sum, std::span<const Stretch> stretches, std::ptrdiff_t pitch,
                          Frame frame, Share share) {
        sum->add(stretches, pitch, frame.top, frame.width, share);
    }

    int length_;
    std::int64_t widest_bits_ = (length_ + 1L) * limb_bits;
    int threads_ = StepThreads::current();
    std::vector<Stretch> stretches_;

    LaneSum<Lanes> sum_;
    std::vector<LaneSum<Lanes>> shares_;
    std::optional<ForkJoinPool> pool_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(int length) {
    if (instruction_set() >= InstructionSet::avx2) return std::make_unique<LaneEngine<Avx2Lanes>>(length);
    return std::make_unique<LaneEngine<PortableLanes>>(length);
}

}  // namespace ulpine::detail::limbs
