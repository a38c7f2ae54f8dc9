#include "lib/jobs/detail/chunk.hpp"

#include <cstring>

namespace ulpine::detail::inline of_jobs {
namespace {

template <class Integer>
void put_number(std::string& bytes, Integer value) {
    const auto number = static_cast<long>(value);
    bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

void put_text(std::string& bytes, const std::string& text) {
    put_number(bytes, text.size());
    bytes += text;
}

long take_number(std::string_view& bytes) {
    long number = 0;
    std::memcpy(&number, bytes.data(), sizeof number);
    bytes.remove_prefix(sizeof number);
    return number;
}

std::string take_text(std::string_view& bytes) {
    const long size = take_number(bytes);
    std::string text(bytes.substr(0, size));
    bytes.remove_prefix(size);
    return text;
}

}  // namespace

std::string pack(const Chunk& chunk) {
    std::string bytes;
    put_number(bytes, chunk.microseconds);
    put_number(bytes, chunk.indices.size());
    for (const long index : chunk.indices) put_number(bytes, index);
    for (const JobResult& result : chunk.results) {
        put_text(bytes, result.data);
        put_number(bytes, result.fault);
        put_text(bytes, result.failure);
    }
    return bytes;
}

Chunk unpack(std::string_view bytes) {
    Chunk chunk{.microseconds = take_number(bytes)};
    chunk.indices.resize(take_number(bytes));
    for (long& index : chunk.indices) index = take_number(bytes);
    while (!bytes.empty()) {
        JobResult& result = chunk.results.emplace_back();
        result.data = take_text(bytes);
        result.fault = static_cast<JobFault>(take_number(bytes));
        result.failure = take_text(bytes);
    }
    return chunk;
}

}  // namespace ulpine::detail::inline of_jobs
