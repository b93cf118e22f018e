"""Fast versions of what is slow in ``rislib.paper``. The tests compare each with its plain twin."""
