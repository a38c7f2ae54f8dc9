ulpine_test(limb_kernels HAS_SLOW THREADED NEEDS ulpine_kernels)
