ulpine_test(jobs THREADED NEEDS ulpine_jobs)
