# Writes OUTPUT, the C++ source that defines PageAssets() from FILES.

foreach(file IN LISTS FILES)
  cmake_path(GET file FILENAME name)
  file(SIZE ${file} size)
  file(READ ${file} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND assets "      {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"server/page/assets.h\"

#pragma GCC diagnostic ignored \"-Woverlength-strings\"

std::vector<bms::server::Asset> bms::server::PageAssets() {
  return {
${assets}  };
}
")
