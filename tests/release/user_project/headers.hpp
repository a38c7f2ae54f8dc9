#pragma once

// Every header that the docs of release 0.1 give or that its <ulpine.hpp> reaches, by the path it had then.

#include <lib/expr/constant.hpp>
#include <lib/expr/expr.hpp>
#include <lib/expr/parser.hpp>
#include <lib/expr/tape.hpp>
#include <lib/integrate/outcome.hpp>
#include <lib/integrate/system.hpp>
#include <lib/models/field.hpp>
#include <lib/models/lorentz.hpp>
#include <lib/models/problem.hpp>
#include <lib/report/atomic_file.hpp>
#include <lib/report/html.hpp>
#include <lib/report/input/array_source.hpp>
#include <lib/report/input/cell.hpp>
#include <lib/report/input/open_rows.hpp>
#include <lib/report/input/row_source.hpp>
#include <lib/report/plot.hpp>
#include <lib/report/progress_bar.hpp>
#include <lib/report/table_writer.hpp>
#include <lib/report/text_table.hpp>
#include <lib/run/integration.hpp>
#include <lib/run/result.hpp>
#include <lib/run/run.hpp>
#include <lib/run/sample_times.hpp>
#include <lib/scenario/job.hpp>
#include <lib/scenario/scenario.hpp>
#include <lib/series/series_plan.hpp>
#include <precision/errors.hpp>
#include <precision/kernels/cruiser.hpp>
#include <precision/kernels/series_program.hpp>
#include <precision/mpfr.hpp>
#include <precision/operation.hpp>
#include <precision/precision.hpp>
#include <precision/rational.hpp>
#include <studies/catalog/catalog.hpp>
#include <studies/checkpoint/checkpoint.hpp>
#include <studies/common/json.hpp>
#include <studies/common/options.hpp>
#include <studies/common/progress.hpp>
#include <studies/common/study.hpp>
#include <studies/compare/compare.hpp>
#include <studies/floor/cell.hpp>
#include <studies/floor/findings.hpp>
#include <studies/floor/floor.hpp>
#include <studies/floor/grid_flags.hpp>
#include <studies/floor/growth.hpp>
#include <studies/floor/line_fit.hpp>
#include <studies/floor/metric.hpp>
#include <studies/floor/recipe.hpp>
#include <studies/floor/survey.hpp>
#include <studies/floor/yardstick.hpp>
#include <studies/jobs/jobs.hpp>
#include <studies/paper/paper.hpp>
#include <studies/periods/periods.hpp>
#include <studies/reference/reference.hpp>
#include <studies/reference/solution.hpp>
#include <studies/scenarios/built_in.hpp>
#include <studies/series/recurrences.hpp>
#include <studies/series/series.hpp>
#include <studies/sweep/sweep.hpp>
#include <studies/validate/validate.hpp>
#include <ulpine_generic.hpp>

// The names that those docs give and <ulpine.hpp> does not declare.
namespace released {

using ulpine::AtomicFile;
using ulpine::BarChart;
using ulpine::Cruiser;
using ulpine::format_duration;
using ulpine::format_magnitude;
using ulpine::HeatMap;
using ulpine::HtmlPage;
using ulpine::LinePlot;
using ulpine::open_table;
using ulpine::PlotGrid;
using ulpine::print;
using ulpine::ProgressBar;
using ulpine::reproduce_paper;
using ulpine::run_in;
using ulpine::sweep;
using ulpine::TableWriter;
using ulpine::TextTable;
using ulpine::to_svg;
using ulpine::write_file;

}  // namespace released
