# fray_script: the Lua bindings.
