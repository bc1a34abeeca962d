# One cmocka program for each tests/unit/*_test.c.
enable_testing()
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
file(GLOB unit_tests CONFIGURE_DEPENDS tests/unit/*_test.c)
add_custom_target(unit_tests)
add_library(sanitizer_settings OBJECT tests/unit/sanitizer_settings.c)
foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(${name} PRIVATE sanitizer_settings
    $<TARGET_NAME_IF_EXISTS:fray_script> $<TARGET_NAME_IF_EXISTS:fray_render> fray_core PkgConfig::CMOCKA)
  add_dependencies(unit_tests ${name})
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  # The spin count is the one that fray sets for itself; see src/app/main.c.
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT GOMP_SPINCOUNT=1000)
endforeach()
