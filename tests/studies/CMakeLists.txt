# One program for all the studies, since each translation unit is slow to build.
ulpine_test(studies NEEDS ulpine_study_sweep)
