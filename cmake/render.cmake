# fray_render: GL contexts and drawing. No GL library is linked: they are loaded when a picture is wanted.

# Debian's glad belongs to the system's Python, which need not be the first on PATH.
find_program(FRAY_GLAD_PYTHON python3 HINTS /usr/bin REQUIRED)

set(glad_folder ${PROJECT_BINARY_DIR}/glad)
add_custom_command(
  OUTPUT ${glad_folder}/src/gl.c ${glad_folder}/include/glad/gl.h
  COMMAND ${FRAY_GLAD_PYTHON} -m glad --quiet --reproducible --api gl:core=4.3
          --extensions= --out-path ${glad_folder} c 2> glad.log
  COMMENT "Generating the GL loader")
add_library(fray_glad STATIC ${glad_folder}/src/gl.c)
target_include_directories(fray_glad SYSTEM PUBLIC ${glad_folder}/include)

fray_sources(render_sources gl render)
add_library(fray_render STATIC ${render_sources})
target_link_libraries(fray_render
  PUBLIC fray_core fray_assets fray_glad PkgConfig::STB ${CMAKE_DL_LIBS}
  PRIVATE fray_warnings)
