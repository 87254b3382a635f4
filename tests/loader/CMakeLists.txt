include_directories(${PROJECT_SOURCE_DIR}/loader)

add_subdirectory(text)
add_subdirectory(database)
add_subdirectory(lab)
