# Built on demand, by ./run.
add_executable(ulpine_side EXCLUDE_FROM_ALL sides/ulpine_side.cpp)
target_link_libraries(ulpine_side PRIVATE ulpine_run)
ulpine_configure(ulpine_side)

# The peer gets all that the compiler can do for this very processor.
add_executable(odeint_side EXCLUDE_FROM_ALL sides/odeint_side.cpp)
target_link_libraries(odeint_side PRIVATE Boost::headers)
target_include_directories(odeint_side PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_features(odeint_side PRIVATE cxx_std_20)
target_compile_options(odeint_side PRIVATE -O3 -march=native -fno-math-errno)

# A user's functor is compiled as the user's Odeint program would be.
add_executable(functor_side EXCLUDE_FROM_ALL sides/functor_side.cpp)
target_link_libraries(functor_side PRIVATE ulpine::ulpine)
target_compile_options(functor_side PRIVATE -O3 -march=native -fno-math-errno)

add_executable(peak_side EXCLUDE_FROM_ALL sides/peak_side.cpp)
target_link_libraries(peak_side PRIVATE ulpine_scenario)
ulpine_configure(peak_side)
