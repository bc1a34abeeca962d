# `cmake --install`, and a Debian package through `cpack`.
include(GNUInstallDirs)

# The program prints its own manual page, completions and editor types, so they never fall behind its flags.
set(share ${PROJECT_BINARY_DIR}/share)
add_custom_command(
  OUTPUT ${share}/fray.1.gz ${share}/fray ${share}/_fray ${share}/fray.fish ${share}/fray.lua
  COMMAND ${CMAKE_COMMAND} -E make_directory share
  COMMAND fray reference --man > share/fray.1
  COMMAND gzip -9nf share/fray.1
  COMMAND fray completion bash > share/fray
  COMMAND fray completion zsh > share/_fray
  COMMAND fray completion fish > share/fray.fish
  COMMAND fray reference --types > share/fray.lua
  DEPENDS fray
  COMMENT "Generating the manual page and completions")
add_custom_target(manual ALL DEPENDS ${share}/fray.1.gz)

# So that installing works after building only the program, as tools/run does.
install(CODE "
  if(\"$<TARGET_FILE:fray>\" IS_NEWER_THAN \"${share}/fray.1.gz\")
    execute_process(COMMAND \"${CMAKE_COMMAND}\" --build \"${PROJECT_BINARY_DIR}\" --target manual
                    OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
  endif()")

set(data ${CMAKE_INSTALL_DATADIR})
install(TARGETS fray)
install(FILES ${share}/fray.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${share}/fray DESTINATION ${data}/bash-completion/completions)
install(FILES ${share}/fray.fish DESTINATION ${data}/fish/vendor_completions.d)
install(FILES ${share}/fray.lua DESTINATION ${data}/fray/types)
# Debian's zsh looks in one folder under /usr, and in another under /usr/local.
install(CODE "
  set(folder site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES \"(^|/)usr/?$\" AND EXISTS /etc/debian_version)
    set(folder vendor-completions)
  endif()
  file(INSTALL \"${share}/_fray\" DESTINATION \"\${CMAKE_INSTALL_PREFIX}/${data}/zsh/\${folder}\")")
# The program has its own copy of the scenes; these are to read and to start from.
install(DIRECTORY scenes DESTINATION ${data}/fray)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Fray project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "physics environment scripted in Lua")
set(CPACK_PACKAGE_DESCRIPTION
  "Fray simulates scenes written in a page of Lua, in real units. It shows them in\n"
  "a window, tests them headlessly, and records and exports them.")
string(JOIN "" CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# That finds the linked libraries. EGL, and for GLFW the GLX library, are loaded with dlopen.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libegl1, libegl-mesa0, libgl1, libglx0, libgl1-mesa-dri")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ffmpeg, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, blender, paraview")
include(CPack)
