#pragma once

#include "studies/run/detail/trace.hpp"
#include "studies/run/picture_files.hpp"

namespace ulpine::detail::inline of_run_study {

// The choices of --plot: a particle's planes or else `phase`, then `variables` and any `invariants`.
std::vector<std::string> run_plot_names(const Problem& problem);

class RunPlots {
public:
    // The result's times and states must already be in `units`. All must outlive it.
    RunPlots(const Scenario& scenario, const Job& job, const RunResult& result, const OutputUnits& units,
             const Trace& trace);

    // Those views of the trajectory that are worth showing.
    std::vector<LinePlot> orbits() const;
    PlotGrid history() const;
    LinePlot invariants() const;

    // One of run_plot_names(), or if the name is empty the trajectory.
    PlotGrid named(const std::string& name) const;

private:
    // What an axis shows.
    struct Coordinate {
        std::string label;
        std::vector<double> values{};
        std::vector<double> at_events{};
    };
    struct AxisUnit {
        std::string name{};
        double factor = 1;  // from the output's unit
    };

    Coordinate time() const;
    Coordinate variable(int index) const;
    Coordinate cylindrical_radius() const;
    bool is_fixed(int variable) const;
    LinePlot plot_of(const Coordinate& across, const Coordinate& up) const;
    LinePlot trajectory(const Coordinate& across, const Coordinate& up) const;
    LinePlot plane(const std::string& name) const;

    const Problem& problem_;
    const RunResult& result_;
    const Trace& trace_;
    AxisUnit time_unit_, length_unit_, speed_unit_;
    double planet_radius_ = 0;  // in length_unit_
};

std::string run_page(const Scenario& scenario, const std::string& summary, const RunPlots& plots,
                     const PictureFiles& files, const Answer& answer);

}  // namespace ulpine::detail::inline of_run_study
