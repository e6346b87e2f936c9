"""Who can reach a dashboard at an address."""

import ipaddress

ALLOW_WRITES = "--allow-writes"


def is_loopback(address: str | None) -> bool:
    """With no address, Streamlit listens on all."""
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def no_login(is_writable: bool) -> str:
    can = "read all its data and add tests" if is_writable else "read all its data. It is read-only"
    return f"This dashboard has no login: anyone who can reach it can {can}."
