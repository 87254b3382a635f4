include_directories(${PROJECT_SOURCE_DIR}/loader)

foreach(folder cli count database lab text)
  add_subdirectory(${folder})
endforeach()
