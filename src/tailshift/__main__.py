from tailshift.cli.main import main

main()
