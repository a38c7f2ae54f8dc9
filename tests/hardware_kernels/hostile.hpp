#pragma once

#include <random>
#include <vector>

#include "lib/kernels/instruction_set.hpp"
#include "lib/series/series_program.hpp"
#include "precision/scalar.hpp"

namespace ulpine::hostile {

// The levels that this machine can run and that differ for these kernels.
inline std::vector<InstructionSet> levels() {
    std::vector<InstructionSet> found;
    for (const auto level : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
        if (level <= supported_instruction_set()) found.push_back(level);
    }
    return found;
}

class Source {
public:
    explicit Source(unsigned seed) : engine_(seed) {}

    int below(int count) { return static_cast<int>(engine_() % count); }

    // All bits random, with an exponent within +-spread.
    template <class T>
    T number(int spread) {
        const WorkingBits width(128);
        const Mpfr digits = Mpfr(engine_() | 1UL << 63) + ldexp(Mpfr(engine_()), -64);
        return from_mpfr<T>(ldexp(below(2) == 0 ? digits : -digits, below(2 * spread + 1) - spread - 64));
    }

    // With zeros, and with neighbours that cancel exactly or nearly.
    template <class T>
    std::vector<T> slots(int count, int spread) {
        std::vector<T> values{number<T>(spread)};
        while (static_cast<int>(values.size()) < count) {
            const int kind = below(10);
            const T opposite = -values.back();
            if (kind < 3) {
                values.push_back(kind == 0   ? T(0)
                                 : kind == 1 ? opposite
                                             : opposite + opposite * epsilon<T>());
            } else {
                values.push_back(number<T>(spread));
            }
        }
        return values;
    }

    // Every kind of integral, convolution and row, wired at random. All series are outputs.
    SeriesProgram program(int variables, int convolutions, int rows, int slot_count) {
        SeriesProgram result;
        const int integrals = variables + below(2);
        result.variable_count = variables;
        result.series_count = integrals + convolutions + rows;
        result.constant_slots.assign(slot_count, false);
        for (int i = 0; i < integrals; ++i) {
            const int series = below(8) == 0 ? SeriesProgram::none : below(result.series_count);
            result.integrals.push_back({below(slot_count), {series, SeriesProgram::none, below(2) == 0}});
        }
        for (int i = 0; i < convolutions; ++i) {
            const int left = below(result.series_count);
            result.convolutions.push_back(
                {integrals + i, left, below(3) == 0 ? left : below(result.series_count)});
        }
        for (int series = integrals + convolutions; series < result.series_count; ++series) {
            const int factor = below(6);
            result.rows.push_back({series, static_cast<SeriesProgram::Factor>(factor < 3 ? factor : 0), {}});
            for (int terms = below(5); terms > 0; --terms) {
                const int weight = below(3) == 0 ? SeriesProgram::none : below(slot_count);
                result.rows.back().terms.push_back({below(series), weight, below(2) == 0});
            }
        }
        for (int series = 0; series < result.series_count; ++series) result.outputs.push_back(series);
        return result;
    }

private:
    std::mt19937_64 engine_;
};

}  // namespace ulpine::hostile
