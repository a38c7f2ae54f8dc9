#include "lib/run/integration_in.hpp"

namespace ulpine {

ULPINE_INTEGRATION_IN(Emulated<double>);
ULPINE_INTEGRATION_IN(Emulated<Mpfr>);

}  // namespace ulpine
