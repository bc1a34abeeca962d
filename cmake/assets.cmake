# Compiles lua/, shaders/ and the bundled scenes into the binary; see src/io/assets.h.
file(GLOB_RECURSE asset_names CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} lua/* shaders/* scenes/*.lua)
list(FILTER asset_names EXCLUDE REGEX "^scenes/regression/")
# The gallery shows the manual's picture of each scene.
file(GLOB pictures CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} docs/images/*.jpg)
foreach(picture ${pictures})
  get_filename_component(scene ${picture} NAME_WE)
  if("scenes/${scene}.lua" IN_LIST asset_names)
    list(APPEND asset_names ${picture})
  endif()
endforeach()
list(SORT asset_names)

set(asset_blobs "")
set(asset_rows "")
set(asset_paths "")
foreach(name ${asset_names})
  string(MAKE_C_IDENTIFIER "asset_${name}" symbol)
  string(APPEND asset_blobs
    "__asm__(\".pushsection .rodata\\n${symbol}: .incbin \\\"${PROJECT_SOURCE_DIR}/${name}\\\"\\n"
    "${symbol}_end: .byte 0\\n.popsection\");\nextern const char ${symbol}[], ${symbol}_end[];\n")
  string(APPEND asset_rows "    {\"${name}\", ${symbol}, ${symbol}_end},\n")
  list(APPEND asset_paths ${PROJECT_SOURCE_DIR}/${name})
endforeach()
file(CONFIGURE OUTPUT assets.c CONTENT
  "#include \"io/assets.h\"\n${asset_blobs}const FrayAsset fray_assets[] = {\n${asset_rows}    {0}};\n" @ONLY)
set_source_files_properties(${PROJECT_BINARY_DIR}/assets.c PROPERTIES OBJECT_DEPENDS "${asset_paths}")

add_library(fray_assets STATIC ${PROJECT_BINARY_DIR}/assets.c)
target_include_directories(fray_assets PUBLIC src)
