"""The compiled part: arrays in, arrays out.

Its functions are plain Python, which `loading` hands to Numba. They allocate nothing and read no
clock. Each entry point does a bounded piece of work and returns, so its caller keeps the time.
"""
