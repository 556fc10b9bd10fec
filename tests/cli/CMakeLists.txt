merit_test(cli_logic_test SOURCES ranking_test.cc terminal_test.cc
           LIBRARIES merit_compare merit_terminal)
merit_test(client_test SOURCES client_test.cc LIBRARIES merit_client)
merit_pytest(cli .)
