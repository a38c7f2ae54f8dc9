#include "studies/lyapunov/lyapunov.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "lib/expr/constant.hpp"
#include "lib/models/sensitivity.hpp"
#include "lib/reference/recipe.hpp"
#include "lib/run/run.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"

namespace ulpine {
namespace {

constexpr int parts = 20;
constexpr int points_per_part = 20;

// Gram and Schmidt's method, on the vectors that follow the state. Adds the logarithms of their lengths.
void make_orthonormal(std::vector<Mpfr>& values, std::vector<double>& growths) {
    const std::size_t size = growths.size();
    const auto vector = [&](std::size_t k) { return std::span(values).subspan(size * (k + 1), size); };
    const auto dot = [](auto a, auto b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), mpfr_zero(2));
    };
    for (std::size_t k = 0; k < size; ++k) {
        const Mpfr before = sqrt(dot(vector(k), vector(k)));
        for (std::size_t j = 0; j < k; ++j) {
            const Mpfr share = dot(vector(j), vector(k));
            for (std::size_t i = 0; i < size; ++i) vector(k)[i] -= share * vector(j)[i];
        }
        const Mpfr length = sqrt(dot(vector(k), vector(k)));
        if (!(length > ldexp(before, 8 - bits_of(length))))
            throw IntegrationError("exponent " + std::to_string(k + 1) +
                                   " is lost to round-off in one step, or is minus infinity; try a shorter "
                                   "--step or a wider --precision");
        for (Mpfr& value : vector(k)) value /= length;
        growths[k] += log10_of(length) * std::log(10.0);
    }
}

double uncertainty_of(const std::vector<double>& history, const std::vector<double>& elapsed) {
    double squares = 0, growth = 0, time = 0;
    for (std::size_t point = points_per_part - 1; point < history.size(); point += points_per_part) {
        const double length = elapsed[point] - std::exchange(time, elapsed[point]);
        const double gain = history[point] * time - std::exchange(growth, history[point] * time);
        squares += std::pow(gain - history.back() * length, 2);
    }
    return std::max(2 * std::sqrt(squares * parts / (parts - 1)) / time,
                    std::abs(history.back() - history[history.size() / 2]));
}

}  // namespace

LyapunovSpectrum lyapunov_spectrum(const Job& job, const Progress& progress) {
    const DefaultFloatMode mode;
    const double span = approximate(span_of(job));
    const std::size_t size = job.problem.system.names.size();
    const Problem problem = with_sensitivities(without_observers(job.problem), job.problem.system.names,
                                               job.settings.until.value());
    const auto run = start_integration(problem, job.settings,
                                       {.monitor = progress.monitor, .on_event = [](const EventRecord&) {}});
    const Mpfr start = run->present().t;
    progress.stage("integrating");

    LyapunovSpectrum spectrum{.history = std::vector<std::vector<double>>(size)};
    std::vector<double> growths(size);
    std::optional<double> settled;
    for (bool running = true; running;) {
        running = run->advance(1);
        if (run->outcome() == Outcome::failed) require_success(run->result());
        if (run->outcome() == Outcome::stopped)
            throw IntegrationError("an event stops the run at t = " + to_decimal(run->present().t, 6));
        Sample now = run->present();
        make_orthonormal(now.state, growths);
        run->set_state(now.state);
        const double time = std::abs(static_cast<double>(now.t - start));
        if (!settled && time >= span / 10) {
            settled = time;
            std::ranges::fill(growths, 0);
        }
        while (settled && time > *settled && std::ssize(spectrum.elapsed) < parts * points_per_part &&
               (!running || (time - *settled) * parts * points_per_part >=
                                (span - *settled) * static_cast<double>(spectrum.elapsed.size() + 1))) {
            spectrum.elapsed.push_back(time - *settled);
            for (std::size_t k = 0; k < size; ++k)
                spectrum.history[k].push_back(growths[k] / spectrum.elapsed.back());
        }
    }
    const RunResult result = run->result();
    if (result.counts.steps < 2L * parts)
        throw InputError("--until: the run has only " + std::to_string(result.counts.steps) +
                         " steps, too few to average over; give a later end");
    spectrum.warnings = result.warnings;
    std::ranges::sort(spectrum.history, [](const auto& a, const auto& b) { return a.back() > b.back(); });
    for (const std::vector<double>& history : spectrum.history) {
        spectrum.exponents.push_back(history.back());
        spectrum.uncertainties.push_back(
            std::max(uncertainty_of(history, spectrum.elapsed), 1e-12 * std::abs(history.back())));
    }
    return spectrum;
}

}  // namespace ulpine
