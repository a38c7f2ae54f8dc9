#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "precision/operation.hpp"

namespace ulpine::x86 {

// All that some machine code depends on. A problem's numbers are not part of it.
using CodeKey = std::vector<int>;

inline void append(CodeKey& key, const std::vector<Instruction>& instructions) {
    key.push_back(static_cast<int>(instructions.size()));
    for (const auto& [op, result, left, right] : instructions)
        key.insert(key.end(), {static_cast<int>(op), result, left, right});
}

// What `emit` gives, or null if the system will not run it. The runs of a study mostly differ in their
// numbers alone, so each thread keeps what it emitted last; large code only while it is in use.
template <class Code, class Emit>
std::shared_ptr<const Code> cached_code(CodeKey key, const Emit& emit) {
    constexpr std::size_t most_entries = 12;
    constexpr std::size_t longest_kept_key = 20'000;
    struct Entry {
        CodeKey key;
        std::weak_ptr<const Code> code;
        std::shared_ptr<const Code> kept;
    };
    thread_local std::vector<Entry> entries;  // the latest first
    std::erase_if(entries, [](const Entry& entry) { return entry.code.expired(); });
    for (auto entry = entries.begin(); entry != entries.end(); ++entry) {
        if (auto code = entry->code.lock(); code && entry->key == key) {
            std::rotate(entries.begin(), entry, entry + 1);
            return code;
        }
    }
    std::shared_ptr<const Code> code = emit();
    if (!code->is_executable()) return nullptr;
    if (entries.size() == most_entries) entries.pop_back();
    const bool keep = key.size() <= longest_kept_key;
    entries.insert(entries.begin(), {std::move(key), code, keep ? code : nullptr});
    return code;
}

}  // namespace ulpine::x86
