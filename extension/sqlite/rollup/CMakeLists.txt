foreach(library ${glue_libraries})
  ballpark_add_folder(${library} . collisions.cpp connection.cpp definition.cpp dialect.cpp functions.cpp immutable.cpp
    select_list.cpp source_view.cpp storage.cpp table.cpp triggers.cpp)
endforeach()
