ulpine_test(functor NEEDS ulpine::ulpine)
