#include "lib/table/input/detail/shared_library.hpp"

#include <dlfcn.h>

#include <cstring>
#include <map>
#include <mutex>

#include "precision/errors.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

const char* library_name(const char* path) { return std::strrchr(path, '/') + 1; }

// Null if it cannot be loaded. On another machine it may be elsewhere, under the same name.
void* library_handle(const char* path) {
    static std::mutex mutex;
    static std::map<std::string, void*> handles;
    const std::lock_guard lock(mutex);
    void*& handle = handles[path];
    if (handle == nullptr) handle = ::dlopen(path, RTLD_LAZY);
    if (handle == nullptr) handle = ::dlopen(library_name(path), RTLD_LAZY);
    return handle;
}

}  // namespace

void require_library(const char* path, const InputFile& file) {
    if (library_handle(path) != nullptr) return;
    file.refuse(std::string("needs the library ") + library_name(path) +
                ", which cannot be loaded; install it, or save the table as .csv or .npy");
}

void* library_symbol(const char* path, const char* name) {
    void* const symbol = ::dlsym(library_handle(path), name);
    if (symbol == nullptr) throw InputError(std::string(library_name(path)) + " lacks " + name);
    return symbol;
}

void refuse_without_library(const InputFile& file, const std::string& format, const std::string& package) {
    file.refuse("is " + format + ", which this ulpine was built without; install " + package +
                " and rebuild, or save the table as .csv or .npy");
}

}  // namespace ulpine::detail::inline of_table_input
