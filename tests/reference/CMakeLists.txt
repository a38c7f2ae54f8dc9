ulpine_test(reference NEEDS ulpine_reference)
