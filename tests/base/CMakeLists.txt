ulpine_test(base NEEDS ulpine_base)
