ulpine_test(reference THREADED NEEDS ulpine_reference)
