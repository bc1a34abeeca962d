std = "luajit"
max_line_length = 120
-- A method need not use its receiver.
self = false
exclude_files = { "build*/", "out/" }
