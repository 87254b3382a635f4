# What the toolchain files share. Each sets `triplet`, and `compiler_suffix` if its compilers have one.
set(CMAKE_C_COMPILER ${triplet}-gcc${compiler_suffix})
set(CMAKE_CXX_COMPILER ${triplet}-g++${compiler_suffix})

# The headers that the extension and its tests need suit every platform, but they lie among this machine's C library's,
# which do not. So the search is kept to a root that has links to them alone.
set(CMAKE_FIND_ROOT_PATH ${CMAKE_BINARY_DIR}/root)
foreach(kind INCLUDE LIBRARY PACKAGE)
  set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
endforeach()
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
list(APPEND CMAKE_PREFIX_PATH /usr)
file(MAKE_DIRECTORY ${CMAKE_FIND_ROOT_PATH}/usr/include ${CMAKE_FIND_ROOT_PATH}/usr/share/cmake)
foreach(path include/boost include/nlohmann include/sqlite3.h include/sqlite3ext.h include/xxhash.h
    share/cmake/nlohmann_json)
  file(CREATE_LINK /usr/${path} ${CMAKE_FIND_ROOT_PATH}/usr/${path} SYMBOLIC)
endforeach()
