from seatrial_tui.cli import main

main()
