find_package(fmt REQUIRED)
include_directories(${CMAKE_CURRENT_SOURCE_DIR})

add_subdirectory(input)
add_subdirectory(text)
add_subdirectory(output)
add_subdirectory(database)
add_subdirectory(lab)
