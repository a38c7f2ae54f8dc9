ulpine_component(precision . NEEDS ulpine::arb)
