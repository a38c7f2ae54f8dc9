ulpine_test(expr NEEDS ulpine_kernels)
