#pragma once

#include <functional>
#include <memory>

#include "lib/base/atomic_file.hpp"
#include "lib/report/plot.hpp"
#include "studies/common/options.hpp"

namespace ulpine {

namespace flags {
inline const OptionSpec table_or_picture{
    "--output", "FILE", "Write a table (.csv, .ecsv, .json, .npy, .h5), plots (.svg) or a page (.html)"};
inline const OptionSpec no_titles{"--no-titles", "", "Leave the titles out of the plots, as for a paper"};
}  // namespace flags

// The drawings and pages that --output and --report name. They are opened at once, so that a bad one costs no
// run.
class PictureFiles {
public:
    // Takes --output out of `options` if it is one of them. Throws InputError for a flag of `plot_flags` that
    // has no picture to act on.
    PictureFiles(Options& options, const std::vector<std::string>& plot_flags);

    bool empty() const { return drawings_.empty() && pages_.empty(); }
    bool took_output() const { return took_output_; }

    // The SVG, with titles or without, as the flags say.
    std::string svg(PlotGrid grid) const;

    // Each is made only if there is a file for it.
    void commit(const std::function<PlotGrid()>& drawing, const std::function<std::string()>& page);

private:
    std::vector<std::unique_ptr<AtomicFile>> drawings_, pages_;
    bool has_titles_;
    bool took_output_ = false;
};

}  // namespace ulpine
