// Finds the table among a file's named arrays.

#include <set>

#include "lib/table/input/detail/array_catalog.hpp"
#include "lib/table/input/detail/catalog_source.hpp"
#include "lib/table/input/detail/characters.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

using Arrays = std::vector<const StoredArray*>;

std::string label_of(const StoredArray& array) {
    return array.path.empty() ? "its array" : "/" + excerpt(array.path);
}

std::string labels_of(const Arrays& arrays) {
    std::string text;
    for (std::size_t i = 0; i < std::min<std::size_t>(arrays.size(), 8); ++i)
        text += (i == 0 ? "" : ", ") + label_of(*arrays[i]);
    return arrays.size() > 8 ? text + ", ..." : text;
}

bool holds_times(const StoredArray& array) {
    return array.complaint.empty() && array.is_vector() &&
           is_time_name(InputColumn::from_heading(leaf_of(array.path)).name);
}

std::size_t length_of(const StoredArray& vector) { return vector.shape[vector.long_axis()]; }

bool has_axis_of(const StoredArray& array, std::size_t length) {
    return std::ranges::count(array.shape, length) > 0;
}

// The first cells that an array has along one axis.
std::vector<Cell> edge_of(const StoredArray& matrix, int row_axis, std::size_t most) {
    // Reading across a long axis would make a column of each of its elements.
    const int narrow = matrix.long_axis();
    const ColumnGroups groups = matrix.open(narrow);
    std::vector<Cell> row(matrix.width(narrow));
    std::vector<Cell> column;
    for (std::size_t i = 0; i < std::min(most, matrix.shape[narrow]); ++i) {
        if (!groups[0]->read(i, row.data()).empty()) return {};
        if (row_axis == narrow) return row;
        column.push_back(row[0]);
    }
    return column;
}

std::optional<int> axis_of(const StoredArray& matrix, std::span<const double> start) {
    if (start.empty() || matrix.width(matrix.long_axis()) > max_array_width) return std::nullopt;
    return axis_by_start(edge_of(matrix, 0, start.size()), edge_of(matrix, 1, start.size()), start);
}

// In the structure that a solver of MATLAB or Octave returns, the times are called x.
void name_matlab_times(ArrayCatalog& catalog) {
    for (StoredArray& array : catalog.arrays) {
        const std::string group = group_of(array.path);
        const auto is_time_beside = [&](const StoredArray& other) {
            return group_of(other.path) == group && holds_times(other);
        };
        if (leaf_of(array.path) != "x" || !array.complaint.empty() ||
            !catalog.notes.contains(group + "solver") || std::ranges::any_of(catalog.arrays, is_time_beside))
            continue;
        array.path.back() = 't';
        array.open = [open = array.open](int row_axis) {
            ColumnGroups groups = open(row_axis);
            for (const auto& part : groups) part->columns[0].name = "t";
            return groups;
        };
    }
}

class TableFinder {
public:
    TableFinder(ArrayCatalog catalog, const InputFile& file, const TableHints& hints)
        : catalog_(std::move(catalog)),
          file_(file),
          hints_(hints),
          layout_{.name = file.name(), .format = catalog_.format, .columns = {}, .metadata = {}} {
        if (hints.has_times) name_matlab_times(catalog_);
        for (const StoredArray& array : catalog_.arrays) {
            if (holds_times(array) && length_of(array) > 1) timed_groups_.insert(group_of(array.path));
        }
    }

    std::unique_ptr<RowSource> open() {
        choose_scope();
        if (const StoredArray* time = find_times()) {
            add_table_led_by(*time);
        } else {
            add_table_without_times();
        }
        if (parts_.empty()) refuse("has no columns that can be read");
        for (const StoredArray* array : scope_) {
            if (!array->complaint.empty() && belongs_to_table(array->path) &&
                (array->is_damaged || is_wanted_by_name(*array)))
                layout_.unreadable.push_back(label_of(*array) + " " + array->complaint);
        }
        name_columns();
        SolverNotes notes;
        for (const auto& [path, value] : catalog_.notes) {
            if (group_.starts_with(group_of(path)) || belongs_to_table(path))
                notes.emplace(leaf_of(path), value);
        }
        layout_.solver_failure = failure_in(notes);
        return std::make_unique<CatalogSource>(std::move(layout_), std::move(parts_));
    }

private:
    // What could not be read may be the cause, so it is named too.
    [[noreturn]] void refuse(std::string complaint) const {
        std::map<std::string, Arrays> causes;
        for (const StoredArray* array : scope_) {
            if (!array->complaint.empty() && causes.size() < 4) causes[array->complaint].push_back(array);
        }
        for (const auto& [cause, arrays] : causes)
            complaint.append(arrays.size() > 1 ? "; each of " : "; ")
                .append(labels_of(arrays))
                .append(" ")
                .append(cause);
        for (const std::string& clause : layout_.unreadable) complaint += "; " + clause;
        file_.refuse(complaint);
    }

    [[noreturn]] void refuse_several(const Arrays& tables) const {
        file_.refuse("holds several tables (" + labels_of(tables) +
                     "); choose a group or dataset with --dataset");
    }

    bool is_wanted(const StoredArray& array, std::size_t width) const {
        const std::string name = leaf_of(array.path);
        if (hints_.holds_variables) return hints_.holds_variables(name, width);
        if (width == hints_.variables.size() && (name == "y" || name == "u")) return true;
        return width == 1 && std::ranges::count(hints_.variables, InputColumn::from_heading(name).name) > 0;
    }

    bool is_wanted(const StoredArray& array) const {
        return is_wanted(array, array.width(0)) ||
               (array.shape.size() == 2 && is_wanted(array, array.width(1)));
    }

    bool is_wanted_by_name(const StoredArray& array) const {
        return is_wanted(array, 1) || is_wanted(array, 3) || is_wanted(array, hints_.variables.size());
    }

    // A group below with times of its own is another table.
    bool lies_in(const std::string& path, const std::string& group) const {
        if (!path.starts_with(group)) return false;
        for (std::size_t end = path.find('/', group.size()); end != std::string::npos;
             end = path.find('/', end + 1)) {
            if (timed_groups_.contains(path.substr(0, end + 1))) return false;
        }
        return true;
    }

    bool belongs_to_table(const std::string& path) const { return lies_in(path, group_); }

    Arrays readable() const {
        Arrays arrays = scope_;
        std::erase_if(arrays, [](const StoredArray* array) { return !array->complaint.empty(); });
        return arrays;
    }

    void choose_scope() {
        std::string_view wanted = hints_.dataset;
        while (take(wanted, "/")) {
        }
        while (wanted.ends_with('/')) wanted.remove_suffix(1);
        for (const StoredArray& array : catalog_.arrays) scope_.push_back(&array);
        if (readable().empty()) refuse("has no array of one or two dimensions that can be read");
        if (wanted.empty()) return;
        const Arrays all = readable();
        std::erase_if(scope_, [&](const StoredArray* array) {
            return !(array->path + "/").starts_with(std::string(wanted) + "/");
        });
        if (readable().empty())
            refuse("has no table at '" + excerpt(wanted) + "'; its datasets are " + labels_of(all));
        const StoredArray& chosen = *readable()[0];
        if (chosen.path != wanted || chosen.has_records || !hints_.has_times) return;
        // An array without a column for the times takes those beside it.
        for (const StoredArray* time : all) {
            if (time == &chosen || !holds_times(*time) || !chosen.path.starts_with(group_of(time->path)))
                continue;
            const auto fits = [&](int axis) {
                return chosen.shape[axis] == length_of(*time) &&
                       chosen.width(axis) <= hints_.variables.size();
            };
            if (fits(0) || (chosen.shape.size() == 2 && fits(1))) return scope_.push_back(time);
        }
    }

    // How many arrays in the group suit these times: those that hold variables, then any.
    std::pair<int, int> company_of(const StoredArray& time, const std::string& group) const {
        std::pair<int, int> company;
        for (const StoredArray* other : readable()) {
            if (holds_times(*other) || !lies_in(other->path, group)) continue;
            const bool fits = has_axis_of(*other, length_of(time)) &&
                              (length_of(time) > 1 || other->shape.size() == 1 || !other->is_vector());
            company.first += is_wanted(*other) ? (fits ? 2 : length_of(time) > 1 ? 1 : 0) : 0;
            company.second += fits ? 1 : 0;
        }
        return company;
    }

    // Sets the table's group.
    const StoredArray* find_times() {
        std::map<std::string, std::pair<std::pair<int, int>, const StoredArray*>> best;
        for (const StoredArray* time : readable()) {
            if (!holds_times(*time)) continue;
            if (best.size() > 8) break;  // too many to be one table, and each costs a pass
            const auto company = company_of(*time, group_of(time->path));
            auto& [most, leader] = best[group_of(time->path)];
            if (leader == nullptr || company > most) std::tie(most, leader) = std::pair(company, time);
        }
        Arrays with_variables, with_arrays, alone;
        for (const auto& [group, found] : best) {
            const auto& [company, time] = found;
            if (company.first > 0) {
                with_variables.push_back(time);
            } else if (company.second > 0 || length_of(*time) > 1) {
                (company.second > 0 ? with_arrays : alone).push_back(time);
            }
        }
        const Arrays& times = !with_variables.empty() ? with_variables
                              : !with_arrays.empty()  ? with_arrays
                                                      : alone;
        if (times.size() > 1 || best.size() > 8) refuse_several(times);
        if (times.empty()) return nullptr;
        // Times that are alone in their group serve the rest of the file.
        group_ = &times == &alone ? "" : group_of(times[0]->path);
        return times[0];
    }

    void add(const StoredArray& array, int row_axis) {
        if (array.width(row_axis) > max_array_width) {
            layout_.unreadable.push_back(label_of(array) + " has more than 100000 columns");
            return;
        }
        for (std::unique_ptr<ColumnGroup>& group : array.open(row_axis)) {
            std::vector<Cell> cells(group->columns.size());
            const std::string_view fault = group->read(0, cells.data());
            if (!fault.empty()) {
                layout_.unreadable.push_back(label_of(array).append(" ").append(fault));
                return;
            }
            parts_.push_back({std::move(group), array.shape[row_axis], label_of(array)});
            sources_.push_back(&array);
        }
    }

    [[noreturn]] void refuse_square(const StoredArray& array) const {
        file_.refuse("has a square dataset" + (array.path.empty() ? "" : ", " + label_of(array)) +
                     ", so either axis could be the time, and the problem's start does not tell which; store "
                     "each variable under its name, or one more row");
    }

    // A particle's matrix may hold the velocity alone.
    int axis_of_square(const StoredArray& array) const {
        const std::size_t width = array.shape[0];
        for (std::size_t first = 1; first + width <= hints_.start.size(); first += width) {
            if (const auto axis = axis_of(array, std::span(hints_.start).subspan(first, width))) return *axis;
        }
        refuse_square(array);
    }

    void add_table_led_by(const StoredArray& leader) {
        const std::size_t rows = length_of(leader);
        const bool has_variables = company_of(leader, group_).first > 0;
        add(leader, leader.long_axis());
        for (const StoredArray* array : readable()) {
            if (array == &leader || !belongs_to_table(array->path)) continue;
            const bool is_matrix = array->shape.size() == 2;
            if (is_matrix && array->shape[0] == rows && array->shape[1] == rows && rows > 1) {
                if (is_wanted(*array) || !has_variables) add(*array, axis_of_square(*array));
            } else if (has_axis_of(*array, rows)) {
                add(*array, array->shape[0] == rows ? 0 : 1);
            } else if (is_wanted(*array) && length_of(*array) > 1) {
                add(*array, is_wanted(*array, array->width(array->long_axis())) ? array->long_axis()
                                                                                : 1 - array->long_axis());
            }
        }
        if (parts_.size() < 2 && hints_.has_times) {
            refuse("has no dataset as long as " + label_of(leader) + " (" + std::to_string(rows) +
                   " values) in its group");
        }
    }

    int axis_of_table(const StoredArray& table) const {
        if (table.shape.size() == 1 || hints_.is_column_name) return 0;
        if (const auto axis = axis_of(table, expected_start(hints_))) return *axis;
        const std::size_t width = hints_.variables.size() + (hints_.has_times ? 1 : 0);
        if (table.shape[0] == width && table.shape[1] == width && width > 1 && !hints_.start.empty())
            refuse_square(table);
        if (width == 1 && table.is_vector()) return table.long_axis();
        return is_transposed_table(table.shape[0], table.shape[1], width > 0 ? width - 1 : 0) ? 1 : 0;
    }

    void add_table_without_times() {
        const Arrays arrays = readable();
        Arrays tables, wanted;
        for (const StoredArray* array : arrays) {
            if (!array->is_vector() || arrays.size() == 1) tables.push_back(array);
            if (is_wanted(*array) && length_of(*array) > 1) wanted.push_back(array);
        }
        const bool leads =
            tables.empty() || (wanted.size() > 1 && std::ranges::all_of(wanted, [&](const auto* one) {
                                   return group_of(one->path) == group_of(wanted[0]->path);
                               }));
        if (leads) {
            const StoredArray& leader =
                wanted.empty()
                    ? **std::ranges::max_element(arrays, {}, [](const auto* one) { return length_of(*one); })
                    : *wanted[0];
            group_ = group_of(leader.path);
            return add_table_led_by(leader);
        }
        if (tables.size() > 1 && wanted.size() != 1) refuse_several(tables);
        const StoredArray& table = tables.size() > 1 ? *wanted[0] : *tables[0];
        if (table.shape.size() == 1 && !table.has_records && hints_.has_times)
            refuse("holds an array of 1 dimension, and no times; give them with --times or --row-step");
        group_ = hints_.dataset.empty() ? "" : table.path + "/";
        add(table, axis_of_table(table));
    }

    // Beside x there may be an error/x.
    void name_columns() {
        std::vector<std::string> paths;
        paths.reserve(sources_.size());
        for (const StoredArray* array : sources_)
            paths.push_back(array->path.substr(array->path.starts_with(group_) ? group_.size() : 0));
        const std::vector<std::string> names = short_names(paths);
        for (std::size_t i = 0; i < parts_.size(); ++i) {
            const std::string leaf = leaf_of(paths[i]);
            for (InputColumn& column : parts_[i].group->columns)
                column.name.insert(
                    0, names[i], 0,
                    names[i].size() - (sources_[i]->has_records ? names[i].size() : leaf.size()));
        }
    }

    ArrayCatalog catalog_;
    const InputFile& file_;
    const TableHints& hints_;
    TableLayout layout_;
    std::set<std::string> timed_groups_;
    Arrays scope_;       // what --dataset leaves
    std::string group_;  // of the table
    std::vector<CatalogSource::Part> parts_;
    Arrays sources_;  // of each part
};

}  // namespace

std::unique_ptr<RowSource> open_catalog_rows(ArrayCatalog catalog, const InputFile& file,
                                             const TableHints& hints) {
    return TableFinder(std::move(catalog), file, hints).open();
}

}  // namespace ulpine::detail::inline of_table_input
