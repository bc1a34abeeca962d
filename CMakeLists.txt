cmake_minimum_required(VERSION 3.20)
project(fray VERSION 0.1.0 LANGUAGES C)

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1")

option(FRAY_WERROR "Treat warnings in src/ as errors" OFF)
option(FRAY_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(FRAY_TESTS "Build the C tests" ON)

add_compile_definitions(_GNU_SOURCE)
add_compile_options(-fno-math-errno -ffp-contract=fast)
if(FRAY_SANITIZE)
  # Instrumented code compiles much sooner at this level.
  set(CMAKE_C_FLAGS_RELEASE "-O1 -g1")
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

add_library(fray_warnings INTERFACE)
target_compile_options(fray_warnings INTERFACE -Wall -Wextra -Wconversion $<$<BOOL:${FRAY_WERROR}>:-Werror>)

find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED)

# The C files in the named folders of src/.
function(fray_sources variable)
  list(TRANSFORM ARGN REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1/*.c")
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

include(cmake/core.cmake)
include(cmake/assets.cmake)
include(cmake/render.cmake)
include(cmake/script.cmake)
include(cmake/app.cmake)
include(cmake/install.cmake)
if(FRAY_TESTS)
  include(cmake/tests.cmake)
endif()
