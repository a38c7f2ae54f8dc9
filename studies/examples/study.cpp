#include "studies/common/study.hpp"

#include "lib/report/text_table.hpp"
#include "studies/scenarios/built_in.hpp"

namespace ulpine {
namespace {

std::string list_by_topic() {
    std::string text;
    for (const std::string_view topic : built_in_topics()) {
        TextTable table;
        for (const BuiltInScenario& scenario : built_in_scenarios()) {
            if (scenario.topic != topic) continue;
            table.add_row({std::string(scenario.name), std::string(scenario.description())});
        }
        text += std::string(topic) + "\n" + to_text(table, 2) + "\n";
    }
    return text + "`ulpine run NAME` solves one, and `ulpine examples NAME` prints its scenario file.\n";
}

Answer answer_examples(const Request& request) {
    Answer answer{.json = json_header("examples")};
    if (request.options.has("NAME")) {
        const std::string name = request.options.text("NAME");
        const BuiltInScenario& scenario = find_built_in(name);
        answer.json["name"] = scenario.name;
        answer.json["scenario"] = answer.text = scenario.text;
        return answer;
    }
    for (const BuiltInScenario& scenario : built_in_scenarios()) {
        answer.json["examples"].push_back(
            {{"name", scenario.name}, {"description", scenario.description()}, {"topic", scenario.topic}});
    }
    answer.text = list_by_topic();
    return answer;
}

}  // namespace

Study examples_study() {
    return {.name = "examples",
            .summary = "List the built-in scenarios by topic, or print one",
            .examples = "Example:\n  ulpine examples lorenz > mine.toml\n",
            .takes_problem = false,
            .options = {{"NAME", "", "The scenario to print"}},
            .answer = answer_examples};
}

}  // namespace ulpine
