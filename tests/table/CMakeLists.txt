ulpine_test(table NEEDS ulpine_table_input ulpine_table_output)
if(ULPINE_HDF5_LIBRARY_FOUND)
    target_link_libraries(test_table PRIVATE PkgConfig::ULPINE_HDF5_LIBRARY)
    target_compile_definitions(test_table PRIVATE ULPINE_READS_HDF5)
endif()

# Other people's readers check the table formats.
add_executable(write_table python/write_table.cpp)
target_link_libraries(write_table PRIVATE ulpine_table_output)
ulpine_configure(write_table)
add_dependencies(quick_tests write_table)
add_test(NAME table_readers
         COMMAND ${ULPINE_TEST_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
set_tests_properties(table_readers PROPERTIES LABELS quick ENVIRONMENT
    "WRITE_TABLE=$<TARGET_FILE:write_table>;EMULATOR=${CMAKE_CROSSCOMPILING_EMULATOR};WITH_HDF5=$<BOOL:${ULPINE_HDF5_LIBRARY_FOUND}>")
