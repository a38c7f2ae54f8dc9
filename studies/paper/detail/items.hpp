#pragma once

// Each function fills in one item from the cache's runs.

#include "studies/paper/detail/run_cache.hpp"

namespace ulpine::paper {

void sheet_table(RunCache& cache, PaperItem& item);
void dipole_table(RunCache& cache, PaperItem& item, std::string_view species);
void period_table(RunCache& cache, PaperItem& item, std::string_view species);
void period_figure(RunCache& cache, PaperItem& item, std::string_view species);

void uniform_figure(RunCache& cache, PaperItem& item);
void sheet_figure(RunCache& cache, PaperItem& item, std::string_view sheet);
void long_step_figure(RunCache& cache, PaperItem& item);

void drift_figure(RunCache& cache, PaperItem& item, std::string_view species);
void moment_figure(RunCache& cache, PaperItem& item, std::string_view species);
void cost_figure(RunCache& cache, PaperItem& item, std::string_view species);
void matched_drift_figure(RunCache& cache, PaperItem& item);

void timing_table(RunCache& cache, PaperItem& item);
void judge_claims(RunCache& cache, PaperItem& item);

void precision_study(RunCache& cache, PaperItem& item);
void electron_rkg_study(RunCache& cache, PaperItem& item);
void trajectory_study(RunCache& cache, PaperItem& item);

}  // namespace ulpine::paper
