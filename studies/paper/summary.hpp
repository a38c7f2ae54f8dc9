#pragma once

#include "lib/table/output/table_writer.hpp"
#include "studies/common/json.hpp"
#include "studies/paper/paper.hpp"

namespace ulpine {

std::string paper_summary(const PaperResult& result, const PaperOptions& options);
std::string paper_page(const PaperResult& result, const PaperOptions& options);
// A value that is absent is null.
Json paper_json(const PaperResult& result, const PaperOptions& options);

// One row for each printed number.
std::vector<TableColumn> comparison_columns();
void write_comparisons(const PaperResult& result, TableWriter& table);

}  // namespace ulpine
