#pragma once

#include <cstdio>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace ulpine {

// Keeps rows in a nameless file, for a table whose columns or types are known only after the last row.
// Throws OutputError.
class RowSpool {
public:
    // The rows are kept on the disk that is to hold `path`, since /tmp may be small; without a path, in
    // TMPDIR.
    explicit RowSpool(const std::string& path = {});

    void add(const std::vector<std::string>& cells);
    std::size_t row_count() const { return row_count_; }
    void replay(const std::function<void(std::vector<std::string>& cells)>& visit);

private:
    void flush();

    std::string name_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
    std::string buffer_;
    std::size_t row_count_ = 0;
};

}  // namespace ulpine
