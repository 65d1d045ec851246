bms_test(engine_test
  SOURCES access_test.cc chunk_test.cc clients.cc engine_test.cc status_for_tsan.cc
  LIBRARIES bms_engine store_scratch)
