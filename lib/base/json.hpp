#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace ulpine {

using Json = nlohmann::ordered_json;

// Adds a key that is known to be new. operator[] would search the object, which makes a large one quadratic.
void json_append(Json& object, std::string key, Json value);

// Text for a file or a terminal. Bytes that are not UTF-8 are replaced.
std::string json_text(const Json& value, int indent = 2);

}  // namespace ulpine
