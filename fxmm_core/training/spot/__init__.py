"""The spot desk: a trainee deals a round, and is measured against the model on the same tape.

A `SpotLesson` is solved into a `Setup`, and a seed turns that into a `Round`. A `SpotBook` plays
actions through the engine. `costs` prices each decision, and `debrief` reports on the game.
"""
