std = "lua54"
max_line_length = 120
self = false
files["share/annotations"] = { max_line_length = false }
