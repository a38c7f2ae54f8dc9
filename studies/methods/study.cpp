#include "studies/common/study.hpp"

#include "lib/integrate/order_conditions.hpp"
#include "lib/report/text_table.hpp"
#include "lib/scenario/method_file.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

std::string kind_of(const MethodInfo& method) {
    if (method.pusher) return "particle pusher";
    if (method.splitting) return "splitting";
    if (method.order == 0 && !method.tableau) return "power series";
    return method.is_implicit() ? "implicit Runge-Kutta" : "explicit Runge-Kutta";
}

// A method that is not data has no conditions to check.
Json method_json(const MethodInfo& method, int stages = StepSettings().stages) {
    Json json{{"name", method.name},     {"kind", kind_of(method)},          {"order", nullptr},
              {"stages", nullptr},       {"implicit", method.is_implicit()}, {"adaptive", method.adapts},
              {"order_defect", nullptr}, {"first_failure", nullptr}};
    if (method.has_stages || method.pusher) {
        json["stages"] = method.has_stages ? stages : 1;
        json["order"] = method.order_at(json["stages"]);
    }
    if (!method.tableau && !method.splitting) return json;
    const OrderCheck check = check_order(method);
    json["order"] = check.order;
    json["stages"] = method.tableau ? method.tableau->b.size() : method.splitting->kick.size();
    json["order_defect"] = check.defect == 0 ? "0" : to_decimal(check.defect, 3);
    if (!check.first_failure.empty()) json["first_failure"] = check.first_failure;
    if (method.adapts) json["embedded_order"] = check_order(method, true).order;
    return json;
}

std::string count_text(const Json& count) {
    return count.is_null() ? "any" : std::to_string(count.get<int>());
}

std::string order_rule(const MethodInfo& method) {
    return method.order_deficit > 0 ? "2 x stages - 1" : "2 x stages";
}

std::string description(const MethodInfo& method, const Json& json) {
    std::string text = printable(method.name) + ": " + kind_of(method);
    if (json["order"].is_null()) return text + " of any order\n";
    const bool is_open = !json["order_defect"].is_null() && json["first_failure"].is_null();
    text += ", " + counted(json["stages"].get<int>(), "stage") + ", order " + (is_open ? "at least " : "") +
            count_text(json["order"]);
    if (json.contains("embedded_order"))
        text += ", with an embedded method of order " + count_text(json["embedded_order"]);
    text +=
        method.has_stages ? "; --stages sets others, and the order is " + order_rule(method) + "\n" : "\n";
    if (json["order_defect"].is_null()) return text;
    const std::string defect = json["order_defect"];
    if (json["order"] != 0) {
        text += defect == "0" ? "  The conditions up to that order hold exactly.\n"
                              : "  The conditions up to that order hold to " + defect +
                                    ", within the rounding of the typed decimals.\n";
    }
    if (is_open) return text + "  No higher order was checked.\n";
    return text + "  The first that fails is of order " + std::to_string(json["order"].get<int>() + 1) +
           ": " + json["first_failure"].get<std::string>() + ".\n";
}

Answer answer_methods(const Request& request) {
    Answer answer{.json = json_header("methods")};
    if (request.options.has("METHOD")) {
        const MethodInfo method = describe_method(request.options.text("METHOD"));
        const auto stages = request.options.whole_number("--stages", 1, StepSettings::stage_limit);
        if (stages && !method.has_stages) throw InputError("--stages: is for rkg and radau");
        answer.json.update(method_json(method, static_cast<int>(stages.value_or(StepSettings().stages))));
        answer.text = description(method, answer.json);
        return answer;
    }
    if (request.options.has("--stages")) throw InputError("--stages: name the method too, rkg or radau");
    TextTable table{{"method", "kind", "order", "stages", "step"}};
    for (const std::string& name : method_names()) {
        const MethodInfo method = describe_method(name);
        const Json json = method_json(method);
        table.add_row({name, kind_of(method),
                       method.has_stages ? order_rule(method) : count_text(json["order"]),
                       method.has_stages          ? "any"
                       : json["stages"].is_null() ? ""
                                                  : count_text(json["stages"]),
                       method.adapts ? "adaptive or fixed" : "fixed"});
        answer.json["methods"].push_back(json);
    }
    answer.text = to_text(table);
    return answer;
}

}  // namespace

Study methods_study() {
    return {.name = "methods",
            .summary = "List the methods, or find the order of one",
            .examples = "Examples:\n  ulpine methods dop853\n  ulpine methods kutta3.toml\n",
            .takes_problem = false,
            .options = {{"METHOD", "", "A name, or a file with a tableau or a splitting"},
                        {"--stages", "S", "Of rkg or radau (default 2)"}},
            .answer = answer_methods};
}

}  // namespace ulpine
