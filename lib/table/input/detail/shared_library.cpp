#include "lib/table/input/detail/shared_library.hpp"

namespace ulpine::detail::inline of_table_input {

void require_library(const char* path, const InputFile& file) {
    if (library_handle(path) == nullptr) file.refuse(missing_library_text(path));
}

void refuse_without_library(const InputFile& file, const std::string& format, const std::string& package) {
    file.refuse("is " + format + ", which this ulpine was built without; install " + package +
                " and rebuild, or save the table as .csv or .npy");
}

}  // namespace ulpine::detail::inline of_table_input
