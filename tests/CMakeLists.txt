find_package(Boost 1.81 REQUIRED COMPONENTS unit_test_framework)
find_program(ULPINE_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)

add_library(ulpine_test_main STATIC support/main.cpp)
target_link_libraries(ulpine_test_main PUBLIC ulpine_settings Boost::unit_test_framework)
target_compile_definitions(ulpine_test_main PUBLIC ULPINE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
ulpine_configure(ulpine_test_main)

# What the tests labelled "quick" need: all that the sanitize preset builds.
add_custom_target(quick_tests)

# ulpine_test(NAME NEEDS ...): the Boost.Test program test_NAME, from this folder's sources.
# Cases labelled "slow" are a ctest of their own, which the sanitizer run leaves out.
function(ulpine_test name)
    cmake_parse_arguments(ARG "HAS_SLOW" "" "NEEDS" ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    add_executable(test_${name} ${sources})
    target_link_libraries(test_${name} PRIVATE ulpine_test_main ${ARG_NEEDS})
    ulpine_configure(test_${name})
    add_dependencies(quick_tests test_${name})
    target_compile_options(test_${name} PRIVATE -O0)
    if(ARG_HAS_SLOW)
        add_test(NAME ${name} COMMAND test_${name} --run_test=!@slow)
        add_test(NAME ${name}_slow COMMAND test_${name} --run_test=@slow)
    else()
        add_test(NAME ${name} COMMAND test_${name})
    endif()
    set_tests_properties(${name} PROPERTIES LABELS quick)
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
endforeach()
