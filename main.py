from firmware.board.knob import is_held

if is_held():
    print("picohrv: the knob is held, so the meter is not started")
else:
    from firmware.app import App

    App().run()
