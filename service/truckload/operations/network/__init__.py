"""network: the trucks of many lanes.

`routes` reads the lanes' names, `routing` finds each item's lane, and `parts` splits the network
into groups of sites that can be planned apart. `plan_parts` plans them: each lane becomes a request
to schedule (`lane_problem`), and scarce supply is shared among them (`scarcity`). `joining` puts
their answers together.
"""
