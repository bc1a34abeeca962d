# fray_script: the Lua bindings.
pkg_check_modules(LUAJIT REQUIRED IMPORTED_TARGET luajit)
fray_sources(script_sources script)

# Each src/script/bindings/NAME.c defines NAME_binding, so a new file needs no entry in any list.
fray_sources(binding_names script/bindings)
list(TRANSFORM binding_names REPLACE "^.*/(.+)\\.c$" "\\1_binding")
list(JOIN binding_names ", " binding_declarations)
list(JOIN binding_names ", &" binding_addresses)
file(CONFIGURE OUTPUT bindings.c CONTENT [[
#include "script/binding.h"
extern const Binding @binding_declarations@;
const Binding *const script_bindings[] = {&@binding_addresses@, NULL};
]] @ONLY)

add_library(fray_script STATIC ${script_sources} ${PROJECT_BINARY_DIR}/bindings.c)
target_compile_definitions(fray_script PRIVATE FRAY_VERSION="${PROJECT_VERSION}")
target_link_libraries(fray_script
  PUBLIC $<TARGET_NAME_IF_EXISTS:fray_render> fray_core
  PRIVATE fray_assets PkgConfig::LUAJIT fray_warnings)
