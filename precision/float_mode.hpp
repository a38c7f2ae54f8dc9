#pragma once

#include <cfenv>

namespace ulpine {

// While one exists, this thread rounds to nearest, keeps subnormals, has the whole long double and traps
// nothing, as error-free sums and proofs assume. A host may have set otherwise, or loaded a library that did.
// Its own mode comes back afterwards. Where the mode is the default already, this costs two register reads.
class DefaultFloatMode {
public:
    DefaultFloatMode();
    ~DefaultFloatMode();
    DefaultFloatMode(const DefaultFloatMode&) = delete;
    DefaultFloatMode& operator=(const DefaultFloatMode&) = delete;

private:
    bool changed_;
    std::fenv_t host_{};
};

}  // namespace ulpine
