ulpine_test(run THREADED NEEDS ulpine_run)
