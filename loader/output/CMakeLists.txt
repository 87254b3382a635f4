find_package(ICU REQUIRED COMPONENTS uc)
find_package(nlohmann_json REQUIRED)

add_library(ballpark_output STATIC
  aligned_table.cpp console.cpp joined.cpp printable.cpp progress.cpp table.cpp warning_log.cpp)
target_link_libraries(ballpark_output PUBLIC fmt::fmt PRIVATE ICU::uc nlohmann_json::nlohmann_json)
