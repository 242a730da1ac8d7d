"""From a stream to its outlook, its readiness and its view. Nothing here has a clock, a store or plugins.

The rooms build on each other in this order: outlook, doubts, verdict, view and replay.
"""
