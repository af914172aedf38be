"""The arithmetics that a kernel can run in, from plain doubles to balls of any precision."""
