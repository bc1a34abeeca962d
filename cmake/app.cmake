# The fray program.
