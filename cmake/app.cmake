# The fray program.
pkg_check_modules(GLFW REQUIRED IMPORTED_TARGET glfw3)
pkg_check_modules(EDIT REQUIRED IMPORTED_TARGET libedit)
find_package(Threads REQUIRED)
fray_sources(app_sources app)
add_executable(fray ${app_sources})
target_compile_definitions(fray PRIVATE FRAY_VERSION="${PROJECT_VERSION}")
target_link_libraries(fray PRIVATE fray_script fray_render fray_core fray_assets PkgConfig::GLFW PkgConfig::EDIT
  Threads::Threads fray_warnings)
