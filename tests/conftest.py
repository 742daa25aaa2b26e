import signal

# A shell starts a background job with Ctrl-C ignored, and the tests of Ctrl-C would not see it.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
