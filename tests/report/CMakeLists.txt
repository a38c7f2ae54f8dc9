ulpine_test(report NEEDS ulpine_report ulpine_table_output)

# Other people's readers check the table formats.
add_executable(write_table python/write_table.cpp)
target_link_libraries(write_table PRIVATE ulpine_table_output)
ulpine_configure(write_table)
add_dependencies(quick_tests write_table)
add_test(NAME report_readers
         COMMAND ${ULPINE_TEST_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
set_tests_properties(report_readers PROPERTIES LABELS quick ENVIRONMENT
    "WRITE_TABLE=$<TARGET_FILE:write_table>;WITH_HDF5=$<BOOL:${ULPINE_HDF5_LIBRARY_FOUND}>")
