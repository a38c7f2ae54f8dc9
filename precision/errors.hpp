#pragma once

#include <stdexcept>

namespace ulpine {

// Base of everything that ulpine throws. The message is complete and fit to show to a user.
struct Error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// The user's input is wrong. The message names the place, the value found and what was expected.
struct InputError : Error {
    using Error::Error;
};

// A number of the problem is too large for the precision.
struct OverflowError : InputError {
    using InputError::InputError;
};

// A result could not be written. Earlier contents of the file are untouched.
struct OutputError : Error {
    using Error::Error;
};

// A study needed a run that could not go on. The message gives the time reached and the cause.
struct IntegrationError : Error {
    using Error::Error;
};

// The caller asked a study to stop before it had a result.
struct Interrupted : Error {
    Interrupted() : Error("interrupted") {}
};

}  // namespace ulpine
