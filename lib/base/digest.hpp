#pragma once

#include <string>
#include <string_view>

// Digests of bytes, in hexadecimal and the same on every machine. They reveal damage and mix-ups, not
// forgery. Use the first. The other two are fixed by stored formats.

namespace ulpine {

// CRC-64/XZ, in 16 digits.
std::string checksum_of(std::string_view bytes);

// FNV-1a, in 16 digits: the names and records of state folders.
std::string digest_of(std::string_view text);

// A polynomial modulo 2^127 - 1: the fingerprints of problems.
std::string long_digest_of(std::string_view text);

}  // namespace ulpine
