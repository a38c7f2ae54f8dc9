#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "precision/mpfr.hpp"

namespace ulpine {

using Json = nlohmann::ordered_json;

// Adds a key that is known to be new. operator[] would search the object, which makes a large one quadratic.
void json_append(Json& object, std::string key, Json value);

// Text for a file or a terminal. Bytes that are not UTF-8 are replaced.
std::string json_text(const Json& value, int indent = 2);

// A typed number is a binary node. The first holds a value exactly, with its width; the second a decimal
// whose digits are themselves the result, as those of a reference are.
Json json_number(const Mpfr& value);
Json json_decimal(std::string_view digits);

// A list of rows, packed into one node. Each is like `pattern`, an object whose nulls append_number() fills
// in order.
Json packed_rows(Json pattern);
void append_number(Json& rows, const Json& number);
bool is_packed_rows(const Json& json);
// Turns packed rows into a list, and leaves anything else.
void unpack_rows(Json& json);

// Of a typed number or packed rows, for Float = double or long double. A long double is the nearest to the
// value, and a double the nearest to its decimal.
template <class Float>
std::vector<Float> floats_in(const Json& numbers);

// The tree with each typed number as a string that reads back to the same bits, as json_text() needs it.
Json with_decimal_strings(Json json);

// CBOR, which keeps typed numbers as they are.
std::string json_bytes(const Json& json);
Json json_from_bytes(std::string_view bytes);

}  // namespace ulpine
