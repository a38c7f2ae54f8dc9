# What `cmake --install`, CPack and the wheel put where.

if(SKBUILD)
    install(TARGETS ulpine DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
    install(TARGETS ulpine_python DESTINATION ulpine COMPONENT wheel)
    return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS ulpine)

set(headers ${CMAKE_INSTALL_INCLUDEDIR}/ulpine)
install(DIRECTORY ${ULPINE_FORWARDING}/ DESTINATION ${headers})
foreach(header IN LISTS ULPINE_HEADERS)
    cmake_path(GET header PARENT_PATH folder)
    install(FILES ${header} DESTINATION ${headers}/${folder})
endforeach()

get_property(components GLOBAL PROPERTY ULPINE_COMPONENTS)
install(TARGETS ulpine_settings ulpine_kernels ${components} EXPORT ulpineTargets
        ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/ulpine INCLUDES DESTINATION ${headers} ${CMAKE_INSTALL_INCLUDEDIR})
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/ulpine)
install(EXPORT ulpineTargets NAMESPACE ulpine:: DESTINATION ${package})
configure_file(cmake/ulpineConfig.cmake.in ulpineConfig.cmake @ONLY)
write_basic_package_version_file(ulpineConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/ulpineConfig.cmake ${PROJECT_BINARY_DIR}/ulpineConfigVersion.cmake
        cmake/arb.cmake DESTINATION ${package})

# The program writes its own completions, from its tables of flags.
function(ulpine_install_completion shell folder name)
    set(file ${PROJECT_BINARY_DIR}/completion/${name})
    add_custom_command(OUTPUT ${file} COMMAND ulpine completion ${shell} > ${file} DEPENDS ulpine)
    add_custom_target(ulpine_${shell}_completion ALL DEPENDS ${file})
    install(FILES ${file} DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder})
endfunction()
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/completion)
ulpine_install_completion(bash bash-completion/completions ulpine)
ulpine_install_completion(zsh zsh/vendor-completions _ulpine)
ulpine_install_completion(fish fish/vendor_completions.d ulpine.fish)

install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ulpine authors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The ulpine command and its C++ library.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These are loaded at need, so dpkg-shlibdeps does not see them.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libhdf5-dev, libmatio-dev, libnetcdf-dev, libzip-dev, libexpat1")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "openmpi-bin, libboost${Boost_VERSION_MAJOR}.${Boost_VERSION_MINOR}-dev, libmpfr-dev, libflint-arb-dev, libfmt-dev, nlohmann-json3-dev, pkg-config")
include(CPack)
