# The layers, each of which uses only those above it.
ulpine_component(base base NEEDS ulpine_precision nlohmann_json::nlohmann_json)
ulpine_component(expr expr NEEDS ulpine_base)
ulpine_component(series series NEEDS ulpine_expr)
ulpine_component(instruction_set kernels NEEDS ulpine_series)
ulpine_component(limb_kernels kernels/limbs NEEDS ulpine_instruction_set)
ulpine_component(plain_kernels kernels/plain NEEDS ulpine_instruction_set)
add_library(ulpine_kernels INTERFACE)
target_link_libraries(ulpine_kernels INTERFACE ulpine_limb_kernels ulpine_plain_kernels)
set(integrate_folders integrate integrate/methods integrate/batch)
if(NOT ULPINE_PORTABLE)
    ulpine_component(x86_kernels kernels/x86 NEEDS ulpine_instruction_set)
    find_path(ULPINE_XBYAK_INCLUDE xbyak/xbyak.h REQUIRED)
    target_include_directories(ulpine_x86_kernels SYSTEM PRIVATE ${ULPINE_XBYAK_INCLUDE})
    target_link_libraries(ulpine_kernels INTERFACE ulpine_x86_kernels)
    list(APPEND integrate_folders integrate/batch/x86)
endif()
ulpine_component(integrate "${integrate_folders}" NEEDS ulpine_kernels)
ulpine_component(proof proof NEEDS ulpine_expr)
ulpine_component(models models NEEDS ulpine_integrate)
ulpine_component(table_input table/input NEEDS ulpine_base fmt::fmt ${CMAKE_DL_LIBS})
ulpine_component(table_output table/output NEEDS ulpine_base ${CMAKE_DL_LIBS})
ulpine_component(scenario scenario NEEDS ulpine_models ulpine_table_input)
ulpine_component(run run NEEDS ulpine_scenario)
ulpine_component(jobs jobs NEEDS ulpine_scenario ${CMAKE_DL_LIBS})
ulpine_component(reference reference NEEDS ulpine_run ulpine_jobs ulpine_proof)
ulpine_component(report report NEEDS ulpine_base)

# Nothing in these loops rounds, so fused products change no result.
set_source_files_properties(proof/detail/digit_rows.cpp PROPERTIES
    COMPILE_OPTIONS "-O2;-ffp-contract=fast" SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(ulpine_integrate SYSTEM PRIVATE ${ULPINE_EIGEN_INCLUDE})
# Its complex numbers are scaled, and need no care for infinities.
set_source_files_properties(integrate/methods/stage_solver.cpp PROPERTIES
    COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>" SKIP_UNITY_BUILD_INCLUSION ON)
# The two longest compilations go side by side.
set_source_files_properties(run/detail/emulated_integration.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(ulpine_scenario SYSTEM PRIVATE ${ULPINE_TOML_INCLUDE})

foreach(target ulpine_table_input ulpine_table_output)
    ulpine_load_at_need(${target} ULPINE_HDF5_PATH hdf5 hdf5.h IF ${ULPINE_HDF5}
                        HINTS ${ULPINE_HDF5_LIBRARY_LIBRARY_DIRS} ${ULPINE_HDF5_LIBRARY_INCLUDE_DIRS})
endforeach()
ulpine_load_at_need(ulpine_table_input ULPINE_MATIO matio matio.h IF ${ULPINE_MATLAB})
ulpine_load_at_need(ulpine_table_input ULPINE_NETCDF netcdf netcdf_mem.h IF ${ULPINE_NETCDF})
ulpine_load_at_need(ulpine_table_input ULPINE_LIBZIP zip zip.h IF ${ULPINE_ZIP})
ulpine_load_at_need(ulpine_table_input ULPINE_EXPAT expat expat.h IF ${ULPINE_ZIP})

# Only Open MPI's header is used. Its library is loaded under a launcher, so the program runs without it.
if(ULPINE_MPI)
    pkg_check_modules(ULPINE_OPEN_MPI ompi-c)
endif()
if(ULPINE_MPI AND ULPINE_OPEN_MPI_FOUND)
    target_include_directories(ulpine_jobs SYSTEM PRIVATE ${ULPINE_OPEN_MPI_INCLUDE_DIRS})
    target_compile_definitions(ulpine_jobs PRIVATE ULPINE_HAS_MPI OMPI_SKIP_MPICXX)
endif()
