#include "studies/common/json.hpp"

#include "lib/kernels/instruction_set.hpp"

namespace ulpine {

std::string_view version() { return ULPINE_VERSION; }

Json json_header(const std::string& command, const Scenario* scenario) {
    Json header{{"format", 1}, {"command", command}};
    header["build"] = {{"version", version()},
                       {"compiler", ULPINE_COMPILER},
                       {"mpfr", mpfr_get_version()},
                       {"instruction_set", name_of(instruction_set())}};
    if (scenario != nullptr) header["scenario"] = scenario->to_toml();
    return header;
}

Json json_numbers(std::span<const std::string> names, std::span<const Mpfr> values) {
    Json state = Json::object();
    state.get_ref<Json::object_t&>().reserve(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) json_append(state, names[i], json_number(values[i]));
    return state;
}

Json json_state(std::span<const std::string> names, std::span<const Mpfr> values) {
    return with_decimal_strings(json_numbers(names, values));
}

}  // namespace ulpine
