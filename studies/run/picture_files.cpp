#include "studies/run/picture_files.hpp"

#include "lib/base/text.hpp"
#include "precision/errors.hpp"

namespace ulpine {

PictureFiles::PictureFiles(Options& options, const std::vector<std::string>& plot_flags)
    : has_titles_(!options.has(flags::no_titles.name)) {
    const auto open = [&](const std::string& path) {
        (lowered(path).ends_with(".svg") ? drawings_ : pages_).push_back(std::make_unique<AtomicFile>(path));
    };
    const std::string output = options.text("--output");
    const std::string report = options.text("--report");
    if (options.has("--report") && (report == "-" || report == output))
        throw InputError("--report: name a file of its own");
    if (options.has("--report")) open(report);
    took_output_ = lowered(output).ends_with(".svg") || lowered(output).ends_with(".html");
    if (took_output_) {
        open(output);
        options.remove("--output");
    }
    for (const std::string& flag : plot_flags) {
        if (empty() && options.has(flag))
            throw InputError(flag + ": needs --output FILE.svg or --report FILE.html");
    }
}

std::string PictureFiles::svg(PlotGrid grid) const {
    if (!has_titles_) grid = without_titles(std::move(grid));
    return to_svg(grid);
}

void PictureFiles::commit(const std::function<PlotGrid()>& drawing,
                          const std::function<std::string()>& page) {
    for (const auto& file : drawings_) file->commit(svg(drawing()));
    for (const auto& file : pages_) file->commit(page());
}

}  // namespace ulpine
