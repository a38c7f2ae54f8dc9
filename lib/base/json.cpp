#include "lib/base/json.hpp"

namespace ulpine {

void json_append(Json& object, std::string key, Json value) {
    if (object.is_null()) object = Json::object();
    object.get_ref<Json::object_t&>().emplace_back(std::move(key), std::move(value));
}

std::string json_text(const Json& value, int indent) {
    return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace ulpine
