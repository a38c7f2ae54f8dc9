#pragma once

// The libraries of rarer formats are loaded at need, since linking them would slow every start. Each is named
// by the path that it had when ulpine was built.

#include <dlfcn.h>

#include <cstring>
#include <map>
#include <mutex>
#include <string>

#include "precision/errors.hpp"

namespace ulpine {

// Conda rewrites a path in the installed program, so the compiler must assume nothing of its length.
inline const char* as_installed(const char* path) {
    const char* const volatile hidden = path;
    return hidden;
}

inline const char* library_name(const char* path) { return std::strrchr(as_installed(path), '/') + 1; }

// Null if it cannot be loaded. On another machine it may be elsewhere, under the same name.
inline void* library_handle(const char* path) {
    static std::mutex mutex;
    static std::map<std::string, void*> handles;
    const std::lock_guard lock(mutex);
    void*& handle = handles[as_installed(path)];
    if (handle == nullptr) handle = ::dlopen(path, RTLD_LAZY);
    if (handle == nullptr) handle = ::dlopen(library_name(path), RTLD_LAZY);
    return handle;
}

inline std::string missing_library_text(const char* path) {
    return std::string("needs the library ") + library_name(path) +
           ", which cannot be loaded; install it, or save the table as .csv or .npy";
}

// Of a library that is loaded.
inline void* library_symbol(const char* path, const char* name) {
    void* const symbol = ::dlsym(library_handle(path), name);
    if (symbol == nullptr) throw InputError(std::string(library_name(path)) + " lacks " + name);
    return symbol;
}

#define ULPINE_LOADED(path, name) reinterpret_cast<decltype(&(name))>(library_symbol(path, #name))

}  // namespace ulpine
