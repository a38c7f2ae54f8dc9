// The evaluators of double and double-double.

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/select.hpp"
#include "lib/kernels/x86/emitted_tape.hpp"

namespace ulpine {
namespace {

using x86::Numbers;
using x86::TapeCode;

template <class T>
class EmittedEvaluator final : public Evaluator<T> {
public:
    explicit EmittedEvaluator(std::shared_ptr<const TapeCode> code) : code_(std::move(code)) {}
    void evaluate(T* slots) const override { code_->evaluate(slots); }

private:
    std::shared_ptr<const TapeCode> code_;
};

template <class T>
std::unique_ptr<Evaluator<T>> fastest_evaluator(const std::vector<Instruction>& instructions,
                                                Numbers numbers) {
    if (instruction_set() != InstructionSet::baseline && !instructions.empty()) {
        if (auto code = TapeCode::make(instructions, numbers))
            return std::make_unique<EmittedEvaluator<T>>(std::move(code));
    }
    return std::make_unique<GenericEvaluator<T>>(instructions);
}

}  // namespace

template <>
std::unique_ptr<Evaluator<double>> make_evaluator(const std::vector<Instruction>& instructions) {
    return fastest_evaluator<double>(instructions, Numbers::doubles);
}

template <>
std::unique_ptr<Evaluator<DoubleDouble>> make_evaluator(const std::vector<Instruction>& instructions) {
    return fastest_evaluator<DoubleDouble>(instructions, Numbers::pairs);
}

}  // namespace ulpine
