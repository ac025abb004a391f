"""The tape, the engine that runs a policy over it, and the results.

`run` joins the parts. It draws a `tape`, flattens the policy into a `dealer`, and lets the compiled
`engine` update the `state`. `outcome` turns that state into daily means.
"""
