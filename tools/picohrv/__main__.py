from picohrv.cli import main

main(prog_name="picohrv")
