"""The compiled part of the search: arrays in, arrays out.

    tables/       what the engine is told, and what it decides
    timing/       when one vehicle is where. `step` holds every rule about that
    simulation/   all vehicles together, as they share bays, roads and queues
    greedy.py     a first roster
    annealing/    moves trips between duties
    multi_stop/   chooses the calls of each trip
    lagrangian/   prices on a network in time, for bounds and for rosters
    compiler/     turns all of the above into machine code

Its functions are plain Python until `loading` compiles them. They allocate nothing, read no clock
and use no negative index. Each entry point does a bounded piece of work and returns, so that its
caller can keep the time.
"""
