from chance import setting


def pytest_configure() -> None:
    """A bad value ends the run here, with one line, and not once for each file."""
    setting("EXACT_SEED")
    setting("EXACT_DEPTH")
