
#include <map>
#include <memory>

#include "lib/base/text.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"
#include "studies/validate/detail/columns.hpp"

namespace ulpine::detail::validation {
namespace {

// Other spellings of a variable's name, folded.
std::vector<std::string> aliases_of(const Problem& problem, int variable) {
    const std::string name = folded(problem.system.names[variable]);
    if (problem.particle) {
        const std::string axis = name.substr(name.size() - 1);
        if (variable < 3)
            return {"r" + axis, "pos" + axis, "position" + axis, axis + "pos", axis + "position"};
        return {"vel" + axis,      "velocity" + axis, axis + "vel",
                axis + "velocity", axis + "dot",      "d" + axis + "/dt"};
    }
    if (!name.ends_with('\'')) return {};
    const std::string stem = name.substr(0, name.size() - 1);
    return {stem + "dot", "d" + stem + "/dt", "d" + stem + "dt", stem + "prime"};
}

class NameIndex {
public:
    NameIndex(const Problem& problem, std::string file) : problem_(problem), file_(std::move(file)) {
        for (int i = 0; i < problem.system.size(); ++i) {
            exact_[problem.system.names[i]] = i;
            loose_.emplace(folded(problem.system.names[i]), i);
            for (const std::string& alias : aliases_of(problem, i)) aliases_[alias] = i;
        }
    }

    Meaning find(const InputColumn& column) const {
        Meaning meaning = find_name(column.name);
        meaning.unit = column.unit;
        if (meaning.variable != Meaning::nothing || !column.unit.empty()) return meaning;
        // A unit without brackets: "x_km", "time s", "vx_m_s".
        const std::string& name = column.name;
        for (std::size_t cut = name.find_first_of("_ "); cut != std::string::npos;
             cut = name.find_first_of("_ ", cut + 1)) {
            const int variable = find_name(name.substr(0, cut)).variable;
            if (variable == Meaning::nothing || (!problem_.particle && variable != Meaning::time)) continue;
            if (const auto unit = standard_unit(name.substr(cut + 1), dimension_of(variable)))
                return {variable, 3, *unit};
        }
        return meaning;
    }

private:
    Meaning find_name(const std::string& name) const {
        if (name == "t") return {Meaning::time};
        if (const auto found = exact_.find(name); found != exact_.end()) return {found->second};
        const std::string plain = folded(name);
        const auto [first, last] = loose_.equal_range(plain);
        if (std::distance(first, last) > 1) {
            throw InputError(file_ + ": the heading " + in_quotes(name) + " could be " +
                             problem_.system.names[first->second] + " or " +
                             problem_.system.names[std::next(first)->second] + "; say which with --columns");
        }
        if (first != last) return {first->second, 1};
        if (plain == "t" || plain == "time") return {Meaning::time, 1};
        if (is_time_name(name)) return {Meaning::time, 2};
        const auto alias = aliases_.find(plain);
        return alias == aliases_.end() ? Meaning{} : Meaning{alias->second, 2};
    }

    const Problem& problem_;
    std::string file_;
    std::map<std::string, int> exact_;
    std::multimap<std::string, int> loose_;
    std::map<std::string, int> aliases_;
};

// Columns that differ only in an index: those of one array, or y0, y1, ... and y(1), y(2), ...
using Family = std::map<int, int>;  // index to column

std::map<std::string, Family> families_of(const TableLayout& layout, const std::vector<Meaning>& meanings) {
    std::map<std::string, Family> families;
    for (int i = 0; i < std::ssize(layout.columns); ++i) {
        const InputColumn& column = layout.columns[i];
        const std::string name = folded(column.name);
        const std::size_t stem = name.find_last_not_of("0123456789") + 1;
        if (column.component >= 0) {
            families[name][column.component] = i;
        } else if (meanings[i].variable == Meaning::nothing && stem > 0 && stem < name.size() &&
                   name.size() - stem < 7) {
            families[name.substr(0, stem)][std::stoi(name.substr(stem))] = i;
        }
    }
    return families;
}

// The variable that the family's first member stands for.
int first_variable_of(const std::string& name, const Family& family, const Problem& problem, bool alone) {
    const int size = static_cast<int>(family.size());
    const int lowest = family.begin()->first;
    if (lowest > 1 || family.rbegin()->first - lowest + 1 != size) return Meaning::nothing;
    if (size == problem.system.size() && alone) return 0;
    if (!problem.particle || size != 3) return Meaning::nothing;
    if (name == "r" || name == "x" || name.starts_with("pos")) return 0;
    return name == "v" || name.starts_with("vel") ? 3 : Meaning::nothing;
}

std::vector<Meaning> meanings_by(const NameIndex& names, const TableLayout& layout, const Problem& problem) {
    std::vector<Meaning> meanings;
    meanings.reserve(layout.columns.size());
    for (const InputColumn& column : layout.columns) {
        // ulpine's binary tables keep a wide value's digits in "x:text", beside a rounded "x".
        const bool is_text = column.name.ends_with(":text");
        InputColumn plain = column;
        if (is_text) plain.name.resize(plain.name.size() - 5);
        meanings.push_back(column.component < 0 ? names.find(plain) : Meaning{});
        if (is_text) --meanings.back().looseness;
    }
    const bool any_named =
        std::ranges::any_of(meanings, [](const Meaning& one) { return one.variable >= 0; });
    const std::map<std::string, Family> families = families_of(layout, meanings);
    for (const auto& [name, family] : families) {
        int variable = first_variable_of(name, family, problem, !any_named);
        if (variable == Meaning::nothing) continue;
        // Beside SciPy's y there may be a yp or a dydt of the same shape.
        const int looseness = name == "y" || name == "u" || name.starts_with("state")
                                  ? Meaning::by_shape_alone - 1
                                  : Meaning::by_shape_alone;
        for (const auto& [index, column] : family)
            meanings[column] = {variable++, looseness, layout.columns[column].unit};
    }
    return meanings;
}

}  // namespace

std::string folded(std::string_view name) {
    std::string plain;
    for (const char letter : name) {
        if (std::string_view(" _-.:\"[](){}$\\").find(letter) != std::string_view::npos) continue;
        plain += lowered(letter);
    }
    return plain;
}

std::string heading_of(const TableLayout& layout, int column) {
    const InputColumn& given = layout.columns[column];
    if (given.name.empty()) return "column " + std::to_string(column + 1);
    return given.component < 0 ? given.name : given.name + "[" + std::to_string(given.component) + "]";
}

std::vector<Meaning> meanings_of(const TableLayout& layout, const Problem& problem) {
    return meanings_by(NameIndex(problem, layout.name), layout, problem);
}

std::function<bool(const std::string&, std::size_t)> array_test(const Problem& problem,
                                                                const std::string& file) {
    return [names = std::make_shared<NameIndex>(problem, file), &problem](const std::string& name,
                                                                          std::size_t width) {
        if (width == 0 || width > problem.system.names.size()) return false;
        TableLayout alone;
        alone.columns.assign(width, InputColumn::from_heading(name));
        for (std::size_t i = 0; width > 1 && i < width; ++i) alone.columns[i].component = static_cast<int>(i);
        const Meaning first = meanings_by(*names, alone, problem).front();
        return first.variable >= 0 && first.looseness < Meaning::by_shape_alone;
    };
}

}  // namespace ulpine::detail::validation
