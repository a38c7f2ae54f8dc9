ulpine_test(models NEEDS ulpine_models)
