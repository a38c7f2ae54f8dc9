ulpine_component(precision .)
