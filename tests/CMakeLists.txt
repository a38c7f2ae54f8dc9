find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)
find_program(ULPINE_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)

add_library(ulpine_test_main STATIC support/main.cpp)
target_link_libraries(ulpine_test_main PUBLIC ulpine_settings Boost::unit_test_framework)
target_compile_definitions(ulpine_test_main PUBLIC ULPINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
ulpine_configure(ulpine_test_main)

# What the tests labelled "quick" need: all that the sanitize preset builds.
add_custom_target(quick_tests)
# The same for the label "threaded" and the tsan preset.
add_custom_target(threaded_tests)

# g++ 12's thread sanitizer cannot start where the kernel randomises many address bits.
set(ULPINE_TEST_LAUNCHER "" CACHE STRING "A command through which the Boost.Test programs run")

# ulpine_test(NAME [HAS_SLOW] [THREADED] NEEDS ...): the Boost.Test program test_NAME, from this folder's sources.
# Cases labelled "slow" are a ctest of their own, which the sanitizer runs leave out.
# THREADED marks a program that runs under the thread sanitizer too.
function(ulpine_test name)
    cmake_parse_arguments(ARG "HAS_SLOW;THREADED" "" "NEEDS" ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    add_executable(test_${name} ${sources})
    target_link_libraries(test_${name} PRIVATE ulpine_test_main ${ARG_NEEDS})
    ulpine_configure(test_${name})
    add_dependencies(quick_tests test_${name})
    target_compile_options(test_${name} PRIVATE -O0)
    set(program ${ULPINE_TEST_LAUNCHER} ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:test_${name}>)
    if(ARG_HAS_SLOW)
        add_test(NAME ${name} COMMAND ${program} --run_test=!@slow)
        add_test(NAME ${name}_slow COMMAND ${program} --run_test=@slow)
    else()
        add_test(NAME ${name} COMMAND ${program})
    endif()
    set_tests_properties(${name} PROPERTIES LABELS quick)
    if(ARG_THREADED)
        add_dependencies(threaded_tests test_${name})
        set_property(TEST ${name} APPEND PROPERTY LABELS threaded)
    endif()
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
endforeach()
