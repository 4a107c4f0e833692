from scootroute.cli import main

main()
