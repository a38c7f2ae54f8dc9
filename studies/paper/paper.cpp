#include "studies/paper/paper.hpp"

#include <algorithm>

#include "lib/base/text.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"
#include "studies/paper/detail/items.hpp"

namespace ulpine {
namespace {

struct ItemDefinition {
    std::string name;
    std::string title;
    std::function<void(paper::RunCache&, PaperItem&)> fill;
};

const std::vector<ItemDefinition>& item_definitions() {
    using namespace paper;
    const auto of = [](void (*fill)(RunCache&, PaperItem&, std::string_view), std::string_view which) {
        return [=](RunCache& cache, PaperItem& item) { fill(cache, item, which); };
    };
    static const std::vector<ItemDefinition> definitions{
        {"fig1", "Fig. 1. Errors in a uniform field", uniform_figure},
        {"fig2", "Fig. 2. An electron in a thick current sheet", of(sheet_figure, "mild")},
        {"fig3", "Fig. 3. An electron in a thin current sheet", of(sheet_figure, "strong")},
        {"fig4", "Fig. 4. A proton that crosses a current sheet", of(sheet_figure, "proton")},
        {"fig5", "Fig. 5. The thick sheet, with PS steps ten times longer", long_step_figure},
        {"fig6", "Fig. 6. A 100 keV proton in the dipole", of(drift_figure, "proton")},
        {"fig7", "Fig. 7. The proton's magnetic moment over the last 3 bounces", of(moment_figure, "proton")},
        {"fig8", "Fig. 8. Error against cost, for protons", of(cost_figure, "proton")},
        {"fig9", "Fig. 9. Bounce and drift periods of protons", of(period_figure, "proton")},
        {"fig10", "Fig. 10. A 100 MeV electron in the dipole", of(drift_figure, "electron")},
        {"fig11", "Fig. 11. The electron's magnetic moment over the last 12 bounces",
         of(moment_figure, "electron")},
        {"fig12", "Fig. 12. Error against cost, for electrons", of(cost_figure, "electron")},
        {"fig13", "Fig. 13. Bounce and drift periods of electrons", of(period_figure, "electron")},
        {"fig14", "Fig. 14. One drift period at an error of 1e-6", matched_drift_figure},
        {"a1", "Table A.1. Energy errors in the current sheet", sheet_table},
        {"a2", "Table A.2. Protons in the dipole", of(dipole_table, "proton")},
        {"a3", "Table A.3. Electrons in the dipole", of(dipole_table, "electron")},
        {"a4", "Table A.4. Bounce and drift periods of protons", of(period_table, "proton")},
        {"a5", "Table A.5. Bounce and drift periods of electrons", of(period_table, "electron")},
        {"timings", "Times at equal steps and at matched errors", timing_table},
        {"precisions", "Past the paper: its cases from double to 256 bits", precision_study},
        {"rkg-electrons", "Past the paper: RKG on electrons, with the right sign", electron_rkg_study},
        {"trajectory", "Past the paper: the error of the orbit beside that of the energy", trajectory_study},
        {"claims", "The headline claims", judge_claims}};
    return definitions;
}

// "Fig. 6" and "Table A.1" name fig6 and a1.
std::string item_name(const std::string& typed) {
    std::string name;
    for (const char letter : typed) {
        if (letter != '.' && letter != ' ') name += lowered(letter);
    }
    if (name.starts_with("table")) name.erase(0, 5);
    if (name.starts_with("figure")) name.erase(3, 3);
    return name;
}

std::vector<const ItemDefinition*> chosen_items(const std::vector<std::string>& asked) {
    std::vector<std::string> names;
    for (const ItemDefinition& definition : item_definitions()) names.push_back(definition.name);
    std::vector<const ItemDefinition*> chosen;
    for (const std::string& typed : asked.empty() ? names : asked) {
        const auto found = std::find(names.begin(), names.end(), item_name(typed));
        if (found == names.end()) {
            const std::string nearest = suggestion(typed, names);
            throw InputError("the paper has no item " + in_quotes(typed) +
                             (nearest.empty() ? "; see `ulpine paper --list`" : nearest));
        }
        const ItemDefinition* definition = &item_definitions()[found - names.begin()];
        if (std::find(chosen.begin(), chosen.end(), definition) == chosen.end()) chosen.push_back(definition);
    }
    return chosen;
}

}  // namespace

std::string_view name_of(Agreement agreement) {
    constexpr std::string_view names[] = {"not_compared", "matches", "smaller",       "fails_too",
                                          "explained",    "differs", "not_comparable"};
    return names[static_cast<int>(agreement)];
}

std::string_view name_of(Verdict verdict) {
    constexpr std::string_view names[] = {"holds", "differs", "does_not_hold", "withheld"};
    return names[static_cast<int>(verdict)];
}

std::vector<std::pair<std::string, std::string>> paper_items() {
    std::vector<std::pair<std::string, std::string>> items;
    for (const ItemDefinition& definition : item_definitions())
        items.emplace_back(definition.name, definition.title);
    return items;
}

PaperResult reproduce_paper(const PaperOptions& options, const Progress& progress) {
    if (options.shorten < 1 || options.shorten > PaperOptions::most_shortening)
        throw InputError("--shorten: must be from 1 to " + std::to_string(PaperOptions::most_shortening));
    const std::vector<const ItemDefinition*> definitions = chosen_items(options.items);
    paper::RunCache cache(options);
    PaperResult result;
    do {
        result.items.clear();
        for (const ItemDefinition* definition : definitions) {
            PaperItem& item =
                result.items.emplace_back(PaperItem{definition->name, definition->title, !cache.full()});
            definition->fill(cache, item);
            if (item.figure) item.figure->title = item.title + (item.shortened ? " (shortened)" : "");
        }
    } while (cache.run_missing(result, progress));
    return result;
}

}  // namespace ulpine
