"""Whether others can reach this dashboard, and whether it may change the database."""

import sys

import streamlit as st

from colfrag.domain.network import ALLOW_WRITES, is_loopback


def is_public() -> bool:
    return not is_loopback(st.get_option("server.address"))


def may_write() -> bool:
    return not is_public() or ALLOW_WRITES in sys.argv
