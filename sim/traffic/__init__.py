"""Bus traffic: reading scripts and captures, decoding them, and finding their mistakes.

It turns users' files into steps or edges for a bench, decoded transfers, and warnings.
It runs no engine. From `sim/`, it imports only `signals`, `instructions` and `model`.

`load` opens a `script` or one of the `captures`. A capture's edges pass through `sampling`, are cut
into `windows`, and go on to `decoding` and `diagnosis`. `identification` finds a recording's part,
`usage` how the product uses it, and `setup` its start-up; `review` refuses a recording that would
mislead them. `demos`, `self_test` and `walk` generate traffic.
"""
