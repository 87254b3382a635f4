ballpark_unit_test(core
  SOURCES key_test.cpp distinct_test.cpp faults_test.cpp foreign_test.cpp format_test.cpp frequency_test.cpp
    merge_cost_test.cpp overlap_test.cpp pcsa_test.cpp quantile_test.cpp random_counter_test.cpp theta_test.cpp
    topk_cancel_test.cpp agreement_test.cpp
  LIBRARIES ballpark_rollup)

# A billion adds: too many for a sanitizer, and they reach no code that the tests above do not.
if(NOT BALLPARK_SANITIZE)
  ballpark_unit_test(accuracy SOURCES accuracy_test.cpp theta_expressions_test.cpp LIBRARIES ballpark::core)
endif()
