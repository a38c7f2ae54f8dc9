#include "studies/periods/periods.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "lib/base/number_text.hpp"
#include "lib/models/field_model.hpp"
#include "lib/models/field_sum.hpp"
#include "lib/run/run.hpp"
#include "precision/float_mode.hpp"
#include "studies/periods/detail/track.hpp"
#include "studies/periods/walt.hpp"

namespace ulpine {
namespace {

using detail::OrbitPoint;

constexpr double degrees_per_radian = 180 / std::numbers::pi;

class PeriodsMeasurement {
public:
    PeriodsMeasurement(const Job& job, const PeriodsOptions& options, const Progress& progress)
        : job_(job),
          options_(options),
          progress_(progress),
          particle_(*job.problem.particle),
          theory_(field_model(particle_.field.kind).theory),
          surface_(options.surface_is_given || options.surface != 1
                       ? exactly(Mpfr(options.surface))
                       : planet_radius(particle_.field).value_or(0)),
          second_(approximate(particle_.time_unit())),
          probe_(job.problem),
          start_(probe_.start()),
          // Where the field is zero, B0 sets the scale.
          gyroperiod_(start_.field > 0 ? start_.gyroperiod() : 2 * std::numbers::pi) {}

    PeriodsResult measure() {
        if (!std::isfinite(start_.field)) throw InputError("particle.position: the field is singular there");
        if (start_.speed == 0 && !particle_.field.has_electric())
            throw InputError(
                "the particle is at rest, so it has no periods; give it an energy or a velocity");
        add_theory();
        if (has_planet() && start_.radius() <= approximate(surface_)) {
            conclude(Fate::hits_planet,
                     "The particle starts at r = {:.4g}, which is not above the planet's surface; "
                     "--surface 0 removes the planet.",
                     start_.radius());
            return result_;
        }
        measure_gyration();
        if (!theory_.untrapped_drift.empty() && !has_planet()) {
            conclude_untrapped();
        } else {
            follow_orbit();
        }
        if (result_.energy_error > 1e-6) {
            result_.warnings.push_back(
                fmt::format("the energy is off by {:.1e}, and the periods by at least as much; use PS with "
                            "--step adaptive, in double or wider",
                            *result_.energy_error));
        }
        return result_;
    }

private:
    bool has_planet() const { return constant_sign(surface_) > 0; }

    template <class... Values>
    void conclude(Fate fate, fmt::format_string<Values...> answer, Values&&... values) {
        result_.fate = fate;
        result_.answer = fmt::format(answer, std::forward<Values>(values)...);
    }

    void conclude_untrapped() {
        conclude(Fate::not_trapped,
                 "The particle is not trapped: the field does not change along its lines.");
        result_.bounce.note = "no mirror points";
        result_.drift.note = theory_.untrapped_drift;
    }

    void add_theory() {
        if (start_.field > 0) result_.gyration.theory_seconds = gyroperiod_ * second_;
        const double from_axis = std::hypot(start_.position[0], start_.position[1]);
        if (!theory_.is_dipole || from_axis == 0) return;
        const double shell = std::pow(start_.radius(), 3) / (from_axis * from_axis);
        const double sine = start_.across_field / start_.speed / std::sqrt(start_.field * std::pow(shell, 3));
        const WaltPeriods walt = walt_periods(particle_, start_.speed, shell, sine);
        result_.bounce.theory_seconds = walt.bounce;
        result_.drift.theory_seconds = walt.drift;
        result_.shell = shell;
        result_.gyroradius_over_shell = start_.speed * shell * shell;
    }

    // An integration that reports the zeros of `when`, and stops at the planet.
    std::unique_ptr<Integration> watch(const Event& event, const Expr& until, Monitor monitor,
                                       const std::function<void(const OrbitPoint&)>& on_zero) {
        Problem problem = job_.problem;
        std::erase_if(problem.invariants,
                      [](const Invariant& invariant) { return invariant.name != "energy"; });
        problem.system.events.clear();
        if (!event.when.is_constant()) problem.system.events.push_back(event);
        if (has_planet()) {
            const Vector r = position_variables();
            problem.system.events.push_back(
                {"surface", dot(r, r) - surface_ * surface_, Direction::down, true});
        }
        RunSettings settings = job_.settings;
        settings.until = until;
        const auto on_event = [this, on_zero, events = problem.system.events](const EventRecord& record) {
            if (!events[record.event].stop) on_zero(probe_.at(record.t, record.state));
        };
        return start_integration(problem, settings, {std::move(monitor), on_event});
    }

    Expr after(double span) const { return job_.problem.system.start + exactly(Mpfr(span)); }

    RunResult finish(Integration& integration) {
        RunResult run = integration.result();
        require_success(run);
        result_.warnings = run.warnings;
        result_.seconds_followed = (static_cast<double>(run.t) - start_.t) * second_;
        if (!run.invariants.empty()) result_.energy_error = static_cast<double>(run.invariants[0].max);
        return run;
    }

    // The acceleration across the field, along its first direction: it turns with the particle, and a
    // steady drift adds nothing to it.
    Expr gyration_signal() const {
        const System& system = job_.problem.system;
        if (theory_.gyration_signal) return *theory_.gyration_signal;
        const Vector& field = particle_.field.magnetic;
        const Vector acceleration{system.derivatives[3], system.derivatives[4], system.derivatives[5]};
        const Vector across = cross(field, cross(acceleration, field));
        Vector first;
        for (int i = 0; i < 3; ++i) first[i] = exactly(evaluate(at_start(system, across[i]), 53));
        return dot(acceleration, first);
    }

    void measure_gyration() {
        std::vector<double> times;
        const auto integration =
            watch({"gyration", gyration_signal(), Direction::down}, after(100 * gyroperiod_),
                  progress_.monitor, [&](const OrbitPoint& point) { times.push_back(point.t); });
        while (times.size() < 2 && integration->advance(1)) {
        }
        finish(*integration);
        if (times.size() < 2) {
            result_.gyration.note = "the particle does not complete a turn";
            return;
        }
        result_.gyration.seconds = (times[1] - times[0]) * second_;
        if (start_.field > 0 && std::abs((times[1] - times[0]) / gyroperiod_ - 1) > 0.05)
            result_.gyration.note = "the formula has the field at the start";
    }

    Expr time_limit() const {
        if (options_.limit) return *options_.limit;
        const double bounce = result_.bounce.theory_seconds.value_or(0) / second_;
        return after(std::max(10 * options_.gyroperiods * gyroperiod_, 3 * bounce));
    }

    // Outside Stormer's radius 1/sqrt(v), r . v can only grow. Other fields have no such test.
    bool has_escaped(const OrbitPoint& point) const {
        if (theory_.is_dipole) return point.outward > 0 && std::pow(point.radius(), 2) * point.speed > 1;
        return point.radius() > 1e4 * (1 + start_.radius() + start_.speed * gyroperiod_);
    }

    void follow_orbit() {
        const bool symmetric = theory_.is_symmetric && start_.position[2] == 0;
        detail::OrbitTrack track(start_, symmetric);
        const Expr limit = time_limit();
        const double span = approximate(limit) - start_.t;
        const double least = options_.gyroperiods * gyroperiod_;
        const double bounce = result_.bounce.theory_seconds.value_or(0) / second_;
        const double expected = std::min(span, std::max(least, (symmetric ? 0.26 : 1.5) * bounce));
        const auto monitor = [&](double fraction) {
            if (progress_.monitor) progress_.monitor(std::min(fraction * span / expected, 1.0));
        };
        progress_.stage("following the particle");
        const auto integration = watch({"mirror", dot(velocity_variables(), particle_.field.magnetic)}, limit,
                                       monitor, [&](const OrbitPoint& point) { track.reverse(point); });
        // The drift in one step is at most about the gyroradius over L.
        const auto stride =
            static_cast<long>(std::clamp(0.2 / result_.gyroradius_over_shell.value_or(1), 2.0, 256.0));
        OrbitPoint point = start_;
        for (bool running = true; running && !has_escaped(point);) {
            running = integration->advance(stride);
            const Sample now = integration->present();
            point = probe_.at(now.t, now.state);
            track.pass(point);
            const bool has_bounced =
                track.mirror_points() >= (symmetric ? 1 : 3) || !track.moves_along_field();
            if (has_bounced && point.t - start_.t >= least) break;
        }
        result_.mirror_points = track.mirror_points();
        judge(finish(*integration).outcome, point, track);
    }

    void judge(Outcome outcome, const OrbitPoint& end, const detail::OrbitTrack& track) {
        const double elapsed = result_.seconds_followed;
        if (result_.energy_error > 0.1) {
            return conclude(Fate::undecided,
                            "The run is too inaccurate to tell whether the particle is trapped.");
        }
        if (outcome == Outcome::stopped) {
            return conclude(Fate::hits_planet,
                            "The particle hits the planet after {:.4g} s, at latitude {:.1f} deg.", elapsed,
                            std::asin(end.position[2] / end.radius()) * degrees_per_radian);
        }
        if (!theory_.untrapped_drift.empty()) return conclude_untrapped();
        if (has_escaped(end)) {
            return conclude(Fate::not_trapped,
                            "The particle is not trapped: after {:.4g} s it is at r = {:.4g} and leaving.",
                            elapsed, end.radius());
        }
        if (track.has_stopped_bouncing()) {
            return conclude(Fate::not_trapped,
                            "The particle is not trapped: it stops turning back after {} mirror "
                            "points, and after {:.4g} s it is at r = {:.4g}.",
                            track.mirror_points(), elapsed, end.radius());
        }
        set_period(result_.bounce, track.bounce());
        if (!track.moves_along_field()) result_.bounce.note = "no motion along the field";
        if (!theory_.is_symmetric && !detail::is_axisymmetric(job_.problem)) {
            result_.drift.note = "the field is not symmetric about the z axis";
        } else if (!theory_.is_dipole && track.nears_axis()) {
            result_.drift.note = "the orbit comes within a gyroradius of the z axis";
        } else {
            set_period(result_.drift, track.drift());
        }
        if (result_.bounce.seconds) {
            conclude(Fate::trapped, "The particle is trapped: {} in {:.4g} s.",
                     counted(track.mirror_points(), "mirror point"), elapsed);
        } else if (!track.moves_along_field() && result_.drift.seconds) {
            conclude(Fate::trapped, "The particle is trapped: it drifts around the axis without bouncing.");
        } else {
            conclude(Fate::undecided,
                     "The particle shows no bounce in {:.4g} s: it is not trapped, or --until must be later.",
                     elapsed);
        }
    }

    void set_period(Period& period, const std::optional<detail::PeriodEstimate>& estimate) const {
        if (!estimate) return;
        period.seconds = estimate->value * second_;
        period.uncertainty_seconds =
            std::max(estimate->uncertainty, estimate->value * result_.energy_error.value_or(0)) * second_;
    }

    const Job& job_;
    const PeriodsOptions& options_;
    const Progress& progress_;
    const Particle& particle_;
    const FieldTheory& theory_;
    Expr surface_;
    double second_;  // the unit of time, in seconds
    detail::OrbitProbe probe_;
    OrbitPoint start_;
    double gyroperiod_;
    PeriodsResult result_;
};

}  // namespace

std::string_view name_of(Fate fate) {
    constexpr std::string_view names[] = {"trapped", "not_trapped", "hits_planet", "undecided"};
    return names[static_cast<int>(fate)];
}

PeriodsResult measure_periods(const Job& job, const PeriodsOptions& options, const Progress& progress) {
    const DefaultFloatMode mode;
    if (!job.problem.particle) {
        throw InputError(
            "periods are those of a charged particle, so the scenario needs [particle] and [field]; "
            "for equations, `ulpine run` reports the times of [[events]]");
    }
    if (options.limit && constant_sign(*options.limit - job.problem.system.start) <= 0)
        throw InputError("--until: must be after the start");
    return PeriodsMeasurement(job, options, progress).measure();
}

}  // namespace ulpine
