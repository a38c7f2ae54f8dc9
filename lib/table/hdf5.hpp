#pragma once

#include <mutex>
#include <utility>

#include "lib/table/hdf5_symbols.hpp"

namespace ulpine {

// Owns an identifier, which is negative if the call that made it failed.
class Hdf5Handle {
public:
    explicit Hdf5Handle(hid_t id) : id_(id) {}
    Hdf5Handle(Hdf5Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
    Hdf5Handle& operator=(Hdf5Handle&& other) noexcept {
        std::swap(id_, other.id_);
        return *this;
    }
    ~Hdf5Handle() {
        if (id_ >= 0) H5Idec_ref(id_);
    }
    operator hid_t() const { return id_; }
    // Closing writes what was cached, so it can fail: the result is then negative.
    int close() { return H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)); }

private:
    hid_t id_;
};

// While it lives, this thread alone uses HDF5, which is seldom built for threads, and HDF5 prints no errors.
class Hdf5Lock {
public:
    Hdf5Lock() {
        H5dont_atexit();  // its exit handler crashes on a file that could not be closed
        H5Eget_auto2(H5E_DEFAULT, &handler_, &data_);
        H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    }
    ~Hdf5Lock() { H5Eset_auto2(H5E_DEFAULT, handler_, data_); }

private:
    static inline std::recursive_mutex mutex_;
    std::lock_guard<std::recursive_mutex> lock_{mutex_};
    H5E_auto2_t handler_ = nullptr;
    void* data_ = nullptr;
};

}  // namespace ulpine
