#include "lib/base/digest.hpp"

#include <gmpxx.h>

#include <boost/crc.hpp>
#include <cstdint>

namespace ulpine {
namespace {

std::string sixteen_digits(std::uint64_t value) {
    std::string text;
    for (int shift = 60; shift >= 0; shift -= 4) text += "0123456789abcdef"[value >> shift & 15];
    return text;
}

}  // namespace

std::string checksum_of(std::string_view bytes) {
    boost::crc_optimal<64, 0x42f0e1eba9ea3693, ~0UL, ~0UL, true, true> crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return sixteen_digits(crc.checksum());
}

std::string digest_of(std::string_view text) {
    std::uint64_t hash = 0xcbf29ce484222325;
    for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
    return sixteen_digits(hash);
}

std::string long_digest_of(std::string_view text) {
    static const mpz_class prime = (mpz_class(1) << 127) - 1;
    static const mpz_class base("5851f42d4c957f2d14057b7ef767814f", 16);  // with no structure of its own
    mpz_class value(0);
    for (const char byte : text) value = (value * base + static_cast<unsigned char>(byte) + 1) % prime;
    return mpz_class(value * base % prime).get_str(16);
}

}  // namespace ulpine
