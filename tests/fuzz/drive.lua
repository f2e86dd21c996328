-- Hands one parser to fuzz.c.
local parser = require "parsers"[require "tufa".parameter("target", "", "a name in parsers.lua")]
assert(package.loadlib("", "fuzz_parser"))(assert(parser, "no such target"))
