#include "lib/base/json.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <utility>
#include <variant>

#include "precision/errors.hpp"
#include "precision/rational.hpp"

namespace ulpine {
namespace {

// State folders store this: a number is its header and then `size` bytes, little-endian.
struct NumberHeader {
    std::int32_t bits;  // 0 if the bytes are decimal text
    std::int32_t size;  // of a significand, negative as it is; 0 if `scale` holds the whole value as a double
    std::int64_t scale;  // the power of two
};
static_assert(std::endian::native == std::endian::little);

Json number_node(NumberHeader header, std::string_view payload) {
    std::vector<std::uint8_t> bytes(sizeof header + payload.size());
    std::memcpy(bytes.data(), &header, sizeof header);
    std::ranges::copy(payload, bytes.begin() + sizeof header);
    return Json::binary(std::move(bytes));
}

std::string_view bytes_of(const Json& numbers) {
    const auto& bytes = (numbers.is_binary() ? numbers : numbers.at(0)).get_binary();
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

std::string_view take_bytes(std::string_view& bytes, std::size_t count) {
    if (count > bytes.size()) throw InputError("a stored number is cut short");
    return std::exchange(bytes, bytes.substr(count)).substr(0, count);
}

using Number = std::variant<Mpfr, std::string>;

Number take_number(std::string_view& bytes) {
    NumberHeader header{};
    std::memcpy(&header, take_bytes(bytes, sizeof header).data(), sizeof header);
    const std::string_view payload = take_bytes(bytes, std::abs(long{header.size}));
    if (header.bits <= 0) return std::string(payload);
    Mpfr value = mpfr_zero(header.bits);
    if (payload.empty()) {
        mpfr_set_d(raw(value), std::bit_cast<double>(header.scale), MPFR_RNDN);
        return value;
    }
    mpz_class significand;
    mpz_import(significand.get_mpz_t(), payload.size(), -1, 1, 0, 0, payload.data());
    mpfr_set_z_2exp(raw(value), significand.get_mpz_t(), header.scale, MPFR_RNDN);
    if (header.size < 0) mpfr_neg(raw(value), raw(value), MPFR_RNDN);
    return value;
}

template <class Float>
Float nearest(const Number& number) {
    const Mpfr* value = std::get_if<Mpfr>(&number);
    if (value == nullptr)
        return nearest<Float>(
            from_decimal(std::get<std::string>(number), std::numeric_limits<Float>::digits));
    if constexpr (std::is_same_v<Float, long double>) return mpfr_get_ld(raw(*value), MPFR_RNDN);
    // The decimal rounds another way only for a narrower type, or at a tie between two doubles.
    const bool differs = bits_of(*value) < 53 || mpfr_min_prec(raw(*value)) == 54;
    return differs ? nearest<Float>(to_decimal(*value)) : mpfr_get_d(raw(*value), MPFR_RNDN);
}

void fill_pattern(Json& pattern, std::string_view& bytes) {
    for (Json& part : pattern) {
        if (part.is_object()) {
            fill_pattern(part, bytes);
            continue;
        }
        const std::string_view before = bytes;
        take_number(bytes);
        part = Json::binary({before.begin(), before.end() - bytes.size()});
    }
}

}  // namespace

void json_append(Json& object, std::string key, Json value) {
    if (object.is_null()) object = Json::object();
    object.get_ref<Json::object_t&>().emplace_back(std::move(key), std::move(value));
}

std::string json_text(const Json& value, int indent) {
    return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

Json json_number(const Mpfr& value) {
    const double rounded_value = mpfr_get_d(raw(value), MPFR_RNDN);
    if (mpfr_regular_p(raw(value)) == 0 || mpfr_cmp_d(raw(value), rounded_value) == 0)
        return number_node({bits_of(value), 0, std::bit_cast<std::int64_t>(rounded_value)}, {});
    mpz_class significand;
    const long scale = mpfr_get_z_2exp(significand.get_mpz_t(), raw(value));
    std::string payload((mpz_sizeinbase(significand.get_mpz_t(), 2) + 7) / 8, '\0');
    mpz_export(payload.data(), nullptr, -1, 1, 0, 0, significand.get_mpz_t());
    return number_node({bits_of(value), sgn(significand) * static_cast<int>(payload.size()), scale}, payload);
}

Json json_decimal(std::string_view digits) {
    return number_node({0, static_cast<int>(digits.size()), 0}, digits);
}

Json packed_rows(Json pattern) { return Json::array({Json::binary({}), std::move(pattern)}); }

void append_number(Json& rows, const Json& number) {
    auto& bytes = rows[0].get_binary();
    bytes.insert(bytes.end(), number.get_binary().begin(), number.get_binary().end());
}

bool is_packed_rows(const Json& json) {
    return json.is_array() && json.size() == 2 && json[0].is_binary() && json[1].is_object();
}

void unpack_rows(Json& json) {
    if (!is_packed_rows(json)) return;
    Json rows = Json::array();
    for (std::string_view bytes = bytes_of(json); !bytes.empty();)
        fill_pattern(rows.emplace_back(json[1]), bytes);
    json = std::move(rows);
}

template <class Float>
std::vector<Float> floats_in(const Json& numbers) {
    std::vector<Float> values;
    for (std::string_view bytes = bytes_of(numbers); !bytes.empty();)
        values.push_back(nearest<Float>(take_number(bytes)));
    return values;
}
template std::vector<double> floats_in(const Json&);
template std::vector<long double> floats_in(const Json&);

Json with_decimal_strings(Json json) {
    unpack_rows(json);
    if (json.is_binary()) {
        std::string_view bytes = bytes_of(json);
        const Number number = take_number(bytes);
        return number.index() == 0 ? to_decimal(std::get<Mpfr>(number)) : std::get<std::string>(number);
    }
    if (json.is_structured()) {
        for (Json& part : json) part = with_decimal_strings(std::move(part));
    }
    return json;
}

std::string json_bytes(const Json& json) {
    std::string bytes;
    Json::to_cbor(json, bytes);
    return bytes;
}

Json json_from_bytes(std::string_view bytes) { return Json::from_cbor(bytes); }

}  // namespace ulpine
