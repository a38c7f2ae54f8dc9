#include "lib/kernels/limbs/engine.hpp"

#include "lib/kernels/best_vectors.hpp"
#include "lib/kernels/limbs/short_sum.hpp"

namespace ulpine::detail::limbs {
namespace {

// The first digit of a sum has room for this many products of a convolution.
constexpr std::int64_t most_leading_products = 4000;

// Digit g < width of a sum counts B^(top - 1 - g).
struct Frame {
    std::int64_t top;
    int width = 0;
};

template <class Lanes>
class LaneEngine final : public Engine {
public:
    explicit LaneEngine(int length) : length_(length), sum_(length) {}

    void evaluate(std::span<Formula> formulas, const Round& round) override {
        Lanes::template call<&evaluate_all>(this, formulas, &round);
    }
    void multiply(Cell& result, const Cell& weight, const Cell& value, int width) override {
        Lanes::template call<&multiply_cells>(&result, &weight, &value, width);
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
        sum_terms(result, terms, frame.top,
                  convolves ? frame.width : round.width_for(formula, frame.top, length_));
        if (result.used > 0) formula.peak = std::max(formula.peak, result.log_bound() + round.lift);
    }

    static Frame convolve(LaneEngine* self, const Formula* formula, const Round* round, std::int64_t top) {
        const int k = round->k;
        const std::int64_t products = std::ssize(formula->convolutions) * (k - 1);
        Stretch* next = self->room_for(products);
        bool has_far = false;
        for (const Convolution& convolution : formula->convolutions) {
            has_far |= convolution.far != nullptr;
            visit_stretches(convolution, k, 1, end_of_terms(convolution, k), [&](const Stretch& stretch) {
                top = std::max(top, stretch.exponent);
                *next++ = stretch;
            });
        }
        if (is_zero(top)) return {top};
        const Frame frame = with_room({top, round->width_for(*formula, top, self->length_)}, products);
        if (has_far) {
            Lanes::template call<&add_far_and_near>(self, formula, round, frame);
        } else {
            self->add_stretches(next, products, round->pitch, frame);
        }
        return frame;
    }

    static void add_far_and_near(LaneEngine* self, const Formula* formula, const Round* round, Frame frame) {
        const int k = round->k;
        Stretch* next = self->stretches_.data();
        std::int64_t products = 0;
        for (const Convolution& convolution : formula->convolutions) {
            const auto add_terms = [&](int first, int stop) {
                if (first >= stop) return;
                products += stop - first;
                visit_stretches(convolution, k, first, stop,
                                [&](const Stretch& stretch) { *next++ = stretch; });
            };
            if (const FarTerms* far = convolution.far) {
                self->sum_.add_cell(*far->sums[k - far->first], convolution.factor < 0, frame.top,
                                    frame.width);
                ++products;
                add_terms(1, k - far->first + 1);
                add_terms(far->first, end_of_terms(convolution, k));
            } else {
                add_terms(1, end_of_terms(convolution, k));
            }
        }
        self->add_stretches(next, products, round->pitch, frame);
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
        const Frame frame = with_room({top, self->length_ + 1}, round->k);
        self->add_stretches(next, round->k, round->pitch, frame);
        sum_terms<Lanes>(*result, {{}, {}, &self->sum_}, frame.top, frame.width);
    }

    Stretch* room_for(std::int64_t products) {
        if (products > std::ssize(stretches_)) Lanes::template call<&grow>(this, 2 * products);
        return stretches_.data();
    }
    static void grow(LaneEngine* self, std::int64_t room) { self->stretches_.resize(room); }

    static Frame with_room(Frame frame, std::int64_t products) {
        return products > most_leading_products ? Frame{frame.top + 1, frame.width + 1} : frame;
    }

    void add_stretches(const Stretch* end, std::int64_t products, std::ptrdiff_t pitch, Frame frame) {
        const std::span<const Stretch> stretches(stretches_.data(), end);
        if (LaneSum<Lanes>::are_few(products, frame.width))
            return sum_.add_few(stretches, pitch, frame.top, frame.width);
        Lanes::template call<&add_many>(&sum_, stretches, products, pitch, frame);
    }
    static void add_many(LaneSum<Lanes>* sum, std::span<const Stretch> stretches, std::int64_t products,
                         std::ptrdiff_t pitch, Frame frame) {
        sum->add(stretches, products, pitch, frame.top, frame.width);
    }

    int length_;
    std::vector<Stretch> stretches_;
    LaneSum<Lanes> sum_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(int length) {
    return vectors::with_best_vectors([&]<class Vectors>(Vectors) -> std::unique_ptr<Engine> {
        using Lanes =
            std::conditional_t<std::same_as<Vectors, vectors::Portable>, PortableLanes, FusedLanes<Vectors>>;
        return std::make_unique<LaneEngine<Lanes>>(length);
    });
}

}  // namespace ulpine::detail::limbs
