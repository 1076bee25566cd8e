"""The steps of network work, as the screen names them.

Such work is a generator. It yields the name of a step before taking it and whenever it has to
wait, so the main loop keeps running, and closing the generator cancels the work.
"""

JOINING = "Join Wi-Fi"
SETTING_CLOCK = "Set the clock"
SIGNING_IN = "Sign in"
ANALYSING = "Analyse"
