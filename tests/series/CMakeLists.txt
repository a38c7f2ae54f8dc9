ulpine_test(recurrences NEEDS ulpine_kernels)
