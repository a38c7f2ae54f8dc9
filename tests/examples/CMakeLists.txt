# Builds docs/examples/NAME.cpp, whose output must match.
function(ulpine_example name output)
    add_executable(example_${name} ${PROJECT_SOURCE_DIR}/docs/examples/${name}.cpp)
    target_link_libraries(example_${name} PRIVATE ulpine::ulpine)
    ulpine_configure(example_${name})
    target_compile_options(example_${name} PRIVATE -O0)
    add_test(NAME example_${name} COMMAND example_${name})
    set_tests_properties(example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${output}")
endfunction()

# The digits are those of the pendulum's closed form in Jacobi's elliptic functions.
ulpine_example(own_equation
    "^-0.99894981462385[0-9]*\n-0.99894981462385065[0-9]*\n-0.9989498146238506517306678702274[0-9]*\n-0.998949814623850651730667870227408258818079126079063268433906955016331623")
ulpine_example(own_type "^2.71828182845904523536028747135266249775724709370\n$")
ulpine_example(floor_study "^double: [0-9.]+e-1[4-7] from order [0-9]+\nfloat128: [0-9.]+e-3[2-5] from order")
# Three thrusts of a second each give a height of 30*4.5 + 20*3.5 + 15*2.5 - 9.81*25/2.
ulpine_example(odeint_system "^height 119.875000, speed 15.950000\n$")
ulpine_example(templated_system
    "^-0.9989498146238506517306678702\n-0.9989498146238506517306678702274082588181\nhalf: 0.00[0-9]+\nfloat: [0-9.]+e-[6-8]\n$")

add_test(NAME example_branch_error
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/count_errors ${CMAKE_CXX_COMPILER} -std=gnu++20 -I${PROJECT_SOURCE_DIR})
