#pragma once

// The public C++ interface: what these headers declare outside `detail`. See docs/cpp.md.

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "lib/integrate/order_conditions.hpp"
#include "lib/models/field_model.hpp"
#include "lib/reference/solution.hpp"
#include "lib/run/run.hpp"
#include "lib/scenario/method_file.hpp"
#include "lib/table/input/array_source.hpp"
#include "lib/table/input/open_rows.hpp"
#include "precision/errors.hpp"
#include "studies/api/catalog.hpp"
#include "studies/common/flags.hpp"
#include "studies/compare/compare.hpp"
#include "studies/floor/floor.hpp"
#include "studies/floor/growth.hpp"
#include "studies/periods/periods.hpp"
#include "studies/scenarios/built_in.hpp"
#include "studies/series/series.hpp"
#include "studies/validate/validate.hpp"
