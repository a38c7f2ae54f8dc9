#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>

// What solvers store beside a solution to say how they ended.

namespace ulpine::detail::inline of_table_input {

// SciPy's three, Julia's, ulpine's own, and the one that marks a solution of MATLAB or Octave.
inline constexpr std::array solver_note_names{"success", "status", "message", "retcode", "failure", "solver"};

bool is_solver_note(std::string_view name);

using SolverNotes = std::multimap<std::string, std::string>;  // from name to value, as text

// For TableLayout::solver_failure.
std::string failure_in(const SolverNotes& notes);

}  // namespace ulpine::detail::inline of_table_input
