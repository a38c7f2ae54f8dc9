#include "lib/run/integration_in.hpp"

namespace ulpine {

ULPINE_INTEGRATION_IN(float);
ULPINE_INTEGRATION_IN(double);
ULPINE_INTEGRATION_IN(LongDouble);
ULPINE_INTEGRATION_IN(DoubleDouble);
ULPINE_INTEGRATION_IN(Float128);
ULPINE_INTEGRATION_IN(Mpfr);

}  // namespace ulpine
