#pragma once

#include <any>
#include <functional>
#include <map>
#include <memory>
#include <typeindex>

#include "lib/kernels/rk_kernel.hpp"
#include "precision/errors.hpp"

namespace ulpine {

// A right-hand side that is a user's compiled code, in one scalar type. A run calls a copy of its own.
template <class T>
struct FunctorIn {
    std::function<void(const T& time, const T* state, T* slopes)> slopes{};
    std::function<void(const T& time, const T* state)> observer{};  // after each step, if set
    // Whole steps with the code inside them, or null. For double, and may be empty.
    std::function<std::shared_ptr<const RkKernel>(const RkScheme&)> kernel{};
};

// The same code in each type for which it was compiled.
class Functor {
public:
    template <class T>
    void add(FunctorIn<T> code) {
        by_type_[typeid(T)] = std::move(code);
    }

    template <class T>
    const FunctorIn<T>& in() const {
        const auto found = by_type_.find(typeid(T));
        if (found == by_type_.end())
            throw InputError("run.precision: a functor cannot run in this precision");
        return std::any_cast<const FunctorIn<T>&>(found->second);
    }

private:
    std::map<std::type_index, std::any> by_type_;
};

}  // namespace ulpine
