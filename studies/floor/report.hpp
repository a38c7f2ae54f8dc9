#pragma once

// What a study found, in a form from which the terminal's text, a table, an SVG and a page are all made.

#include "lib/base/atomic_file.hpp"
#include "lib/report/plot.hpp"
#include "lib/report/text_table.hpp"
#include "lib/table/output/table_writer.hpp"
#include "studies/common/study.hpp"
#include "studies/run/picture_files.hpp"

namespace ulpine {

struct StudyReport {
    // A paragraph, and the table that it introduces, if any.
    struct Passage {
        std::string text{};
        TextTable table{};
    };
    struct Figure {
        std::string name;  // for --plot
        Plot plot;
    };

    std::string title{};
    std::vector<Passage> passages{};
    std::vector<Figure> figures{};
    std::vector<std::vector<std::string>> rows{};  // of the table for --output
};

namespace flags {

inline const OptionSpec report_output{
    "--output", "FILE", "Write plots (.svg), a page (.html) or a table (.csv, .ecsv, .json, .npy, .h5)",
    true};

}  // namespace flags

// The files that --output and --report name. They are opened at once, so that a bad one costs no study.
class ReportFiles {
public:
    // `figure_names` are the choices of --plot.
    ReportFiles(const Request& request, const std::vector<TableColumn>& columns,
                const std::vector<std::string>& figure_names, const Json& header);

    // Writes the files, and the answer's text.
    void deliver(const StudyReport& report, Answer& answer);

private:
    std::string drawing(const StudyReport& report) const;

    std::string figure_;  // empty: all
    std::vector<std::unique_ptr<TableWriter>> tables_;
    std::vector<std::unique_ptr<AtomicFile>> drawings_, pages_;
    std::vector<std::string> written_;
    bool table_is_printed_ = false;
    bool has_titles_ = true;
};

// Their names in release 0.1.
using Findings = StudyReport;
using FindingsFiles = ReportFiles;
namespace flags {
inline const OptionSpec& findings_output = report_output;
}

// "3.2e-14", "0", or "failed" for what is not finite.
std::string error_text(const Mpfr& error);

// The same for a distance from a reference of so many digits: "<1e-76" if it is too small to measure.
std::string measured_text(const Mpfr& error, int reference_digits);

// "the end state", or the invariant's name.
std::string metric_text(const std::string& metric);

}  // namespace ulpine
