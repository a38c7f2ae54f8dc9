#pragma once

#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace ulpine::test {

struct OutputFolder {
    std::string folder = std::filesystem::temp_directory_path() / "ulpine-test-XXXXXX";

    OutputFolder() {
        if (::mkdtemp(folder.data()) == nullptr) throw std::runtime_error("no temporary folder");
    }
    ~OutputFolder() { std::filesystem::remove_all(folder); }

    std::string path(const std::string& name) const { return folder + "/" + name; }
    long file_count() const { return std::distance(std::filesystem::directory_iterator(folder), {}); }
    std::string contents(const std::string& name) const {
        std::ostringstream text;
        text << std::ifstream(path(name)).rdbuf();
        return text.str();
    }
};

// Points a standard stream elsewhere for a while. Check nothing meanwhile: Boost.Test prints there.
class Redirection {
public:
    Redirection(int stream, int target) : stream_(stream), saved_(::dup(stream)) {
        std::fflush(nullptr);
        ::dup2(target, stream);
    }
    ~Redirection() {
        ::dup2(saved_, stream_);
        ::close(saved_);
    }

private:
    int stream_, saved_;
};

// The message of the Failure that the action throws, or nothing.
template <class Failure, class Action>
std::string message_of(Action action) {
    try {
        action();
    } catch (const Failure& failure) {
        return failure.what();
    }
    return {};
}

inline int occurrences(const std::string& text, const std::string& part) {
    int count = 0;
    for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
    return count;
}

}  // namespace ulpine::test
