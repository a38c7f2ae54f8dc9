# What release 0.1 promised. These tests and their recorded data may grow, but they never change.

set(pytest ${ULPINE_TEST_PYTHON} -B -m pytest -q -p no:cacheprovider)

add_test(NAME release_plain COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_plain_results.py)
set_tests_properties(release_plain PROPERTIES ENVIRONMENT ULPINE=$<TARGET_FILE:ulpine>)

if(ULPINE_PYTHON)
    add_test(NAME release_python COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_python_interface.py)
    set_tests_properties(release_python PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()

if(PROJECT_IS_TOP_LEVEL)
    string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
    string(REGEX MATCHALL "-fsanitize=[^ ]+" sanitizers "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${type}}")
    list(JOIN sanitizers " " sanitizers)
    add_test(NAME release_installed
             COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/build_user_project ${PROJECT_BINARY_DIR} -G ${CMAKE_GENERATOR}
                     -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -DCMAKE_EXE_LINKER_FLAGS=${sanitizers})
endif()
