"""network: the trucks of many lanes.

`routing` finds each item's lane, and `parts` splits the network into groups of sites that can be
planned apart. `planning` plans one part: each lane becomes a request to schedule (`lane`), and
scarce supply is shared among them (`scarcity`).
"""
