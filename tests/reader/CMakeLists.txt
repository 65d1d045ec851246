bms_test(reader_test
  SOURCES columns_test.cc exports_test.cc formats_test.cc layout_test.cc numbers_test.cc
    pipe_test.cc rows_test.cc series_test.cc times_test.cc totals_test.cc
  LIBRARIES bms_reader fmt::fmt)
