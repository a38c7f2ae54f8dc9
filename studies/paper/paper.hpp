#pragma once

// Recomputes H. L. Jiles and R. S. Weigel, "High-Accuracy Numerical Solutions of Particle Motion in Static
// Magnetic Fields".

#include <optional>
#include <string>
#include <vector>

#include "lib/base/progress.hpp"
#include "lib/report/plot.hpp"
#include "lib/report/text_table.hpp"

namespace ulpine {

struct PaperOptions {
    static constexpr long most_shortening = 10'000;

    std::vector<std::string> items{};  // names from paper_items(); all if empty
    long shorten = 100;                // runs are this many times shorter than the paper's
    // Gyroperiods for the long runs of Figs. 6 and 10, none beyond the paper's own; 0 leaves them out.
    double extend = 0;
    int threads = 0;
    std::string state{};  // a folder that keeps each finished run, whatever the items
};

// How one of our numbers stands to the printed one.
enum class Agreement {
    not_compared,  // the run was shortened, or nothing is printed
    matches,       // within 1%
    smaller,       // an error set by round-off, and ours is no larger
    fails_too,     // a run that blows up or stalls, whose digits mean nothing
    explained,     // by an erratum that predicts our value
    differs,
    not_comparable,  // an erratum shows that the printed number tells nothing about ours
};

struct Comparison {
    std::string run;
    std::string quantity;
    double printed;  // not a number if absent
    double ours;
    Agreement agreement = Agreement::not_compared;
    int erratum = 0;  // its number in docs/paper.md
};

enum class Verdict { holds, differs, does_not_hold, withheld };

struct Claim {
    int number;
    std::string statement;
    Verdict verdict;
    std::string reason;
};

// A table or a figure of the paper, its claims, or a study that goes past it.
struct PaperItem {
    std::string name{};
    std::string title{};
    bool shortened = false;
    std::vector<TextTable> tables{};
    std::vector<std::string> notes{};
    std::optional<PlotGrid> figure{};
    std::vector<Comparison> comparisons{};
    std::vector<Claim> claims{};
};

struct PaperResult {
    std::vector<PaperItem> items;
    long runs = 0;
    long restored = 0;       // of these, from the state folder
    double cpu_seconds = 0;  // of all runs, also those taken from the state folder
};

std::string_view name_of(Agreement agreement);
std::string_view name_of(Verdict verdict);

// Names and titles, in order.
std::vector<std::pair<std::string, std::string>> paper_items();

// Throws InputError for an unknown item, OutputError or Interrupted.
PaperResult reproduce_paper(const PaperOptions& options, const Progress& progress = {});

}  // namespace ulpine
