import signal

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# A script's background job ignores SIGINT, as would its children. The tests of Ctrl-C need it heard.
signal.signal(signal.SIGINT, signal.default_int_handler)
