add_subdirectory(scenarios)
ulpine_component(common common NEEDS ulpine_reference ulpine_report ulpine_table_output ulpine_scenarios)
target_compile_definitions(ulpine_common PRIVATE ULPINE_VERSION="${PROJECT_VERSION}"
                           ULPINE_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
ulpine_component(validate_rows validate/rows NEEDS ulpine_common ulpine_table_input)
ulpine_component(validate_evidence validate/evidence NEEDS ulpine_validate_rows)

# The table of studies, in the order of --help.
ulpine_study(run)
ulpine_study(series)
ulpine_study(reference)
ulpine_study(validate NEEDS ulpine_validate_evidence)
ulpine_study(floor)
ulpine_study(compare NEEDS ulpine_study_floor)
ulpine_study(lyapunov NEEDS ulpine_study_floor fmt::fmt)
ulpine_study(periods NEEDS fmt::fmt)
ulpine_study(sweep NOT_SWEPT NEEDS ulpine_table_input)
ulpine_study(paper NOT_SWEPT NEEDS ulpine_study_periods)
ulpine_study(methods NOT_SWEPT)
ulpine_study(examples NOT_SWEPT)

ulpine_list_studies(ulpine_study_sweep problem_studies)
ulpine_component(api api NEEDS ulpine_run)
ulpine_list_studies(ulpine_api all_studies)
add_library(ulpine::ulpine ALIAS ulpine_api)
set_target_properties(ulpine_api PROPERTIES EXPORT_NAME ulpine)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS series/lesson.js)
file(READ series/lesson.js script)
ulpine_embed(ulpine_study_series lesson_script.inc "R\"script(${script})script\"\n")

file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(ulpine ${sources})
target_link_libraries(ulpine PRIVATE ulpine_api)
target_include_directories(ulpine SYSTEM PRIVATE ${ULPINE_CLI11_INCLUDE})
ulpine_configure(ulpine)

add_subdirectory(python)
add_subdirectory(bench)
