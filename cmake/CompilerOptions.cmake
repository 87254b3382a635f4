set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wconversion)
if(BALLPARK_WERROR)
  add_compile_options(-Werror)
endif()

# A fused multiply-add rounds once and not twice, so processors that have one would give other answers.
add_compile_options(-ffp-contract=off)

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC would spend a tenth of a large unit's time collecting garbage. This is in kB.
  add_compile_options(--param=ggc-min-heapsize=524288)
endif()

if(BALLPARK_PORTABLE)
  add_compile_options(-ffunction-sections -fdata-sections)
  add_link_options(-static-libstdc++ -static-libgcc -s LINKER:--gc-sections)
  if(WIN32)
    # MinGW's threads are one more DLL.
    add_link_options(-static)
  endif()
endif()
if(BALLPARK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(BALLPARK_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# For the functions that run once a row. Where one happens to start within a cache line can cost a quarter of a scan.
set(BALLPARK_PER_ROW_OPTIONS -falign-functions=64)

# A static library need not wait for those that it uses.
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)
