# What every user of the headers needs. Contraction is off because `plain` arithmetic and the
# error-free transforms rely on each operation rounding once.
add_library(ulpine_settings INTERFACE)
target_include_directories(ulpine_settings INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(ulpine_settings INTERFACE cxx_std_20)
target_compile_options(ulpine_settings INTERFACE -ffp-contract=off)
target_link_libraries(ulpine_settings INTERFACE Boost::headers PkgConfig::ULPINE_MPFR Threads::Threads)
if(ULPINE_PORTABLE)
    target_compile_definitions(ulpine_settings INTERFACE ULPINE_PORTABLE)
else()
    target_link_libraries(ulpine_settings INTERFACE quadmath)
endif()

function(ulpine_configure target)
    # Without -fsigned-char, ARM would order the bytes of text in another way. Of the calling conventions that
    # -Wpsabi notes, one is of vectors that are always inlined, and the other is ARM's before g++ 10.
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-psabi -fno-math-errno -fsigned-char
                           $<$<BOOL:${ULPINE_WERROR}>:-Werror>)
    # Parsing Boost's headers dominates the build, so a folder is one translation unit.
    set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# ulpine_component(NAME FOLDERS [NEEDS ...]): the static library ulpine_NAME, from the sources in each folder
# and its detail/.
function(ulpine_component name folders)
    cmake_parse_arguments(ARG "" "" "NEEDS" ${ARGN})
    set(sources "")
    foreach(folder IN LISTS folders)
        file(GLOB found CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/detail/*.cpp)
        list(APPEND sources ${found})
    endforeach()
    add_library(ulpine_${name} STATIC ${sources})
    target_link_libraries(ulpine_${name} PUBLIC ulpine_settings ${ARG_NEEDS})
    ulpine_configure(ulpine_${name})
    set_property(GLOBAL APPEND PROPERTY ULPINE_COMPONENTS ulpine_${name})
endfunction()

# ulpine_study(NAME [NOT_SWEPT] [NEEDS ...]): the command NAME, which NAME/study.cpp defines as NAME_study().
macro(ulpine_study name)
    cmake_parse_arguments(STUDY "NOT_SWEPT" "" "NEEDS" ${ARGN})
    ulpine_component(study_${name} ${name} NEEDS ulpine_common ${STUDY_NEEDS})
    list(APPEND all_studies ${name})
    if(NOT STUDY_NOT_SWEPT)
        list(APPEND problem_studies ${name})
    endif()
endmacro()

# Gives the target a function, named as the list is, that returns the list's studies.
function(ulpine_list_studies target list)
    foreach(name IN LISTS ${list})
        string(APPEND declarations "Study ${name}_study();\n")
        string(APPEND rows "listed_study<${name}_study>(), ")
        target_link_libraries(${target} PUBLIC ulpine_study_${name})
    endforeach()
    configure_file(${PROJECT_SOURCE_DIR}/cmake/studies.cpp.in ${list}.cpp @ONLY)
    target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${list}.cpp)
endfunction()

# ulpine_embed(TARGET NAME TEXT): a file that the target's sources include as "NAME".
function(ulpine_embed target name text)
    file(CONFIGURE OUTPUT ${target}/${name} CONTENT "@text@" @ONLY)
    target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${target})
endfunction()
