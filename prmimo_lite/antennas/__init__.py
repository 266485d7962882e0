"""What an antenna can deliver: Chapters 11 to 17. Not in the paper.

`lobes`, `lobe_design` and `switched` are patterns that an element can radiate.
`power` counts what a whole array radiates, and `users` shares it among several users.
`dipoles` and `coupled` are an antenna that obeys circuit theory. `climb` is the one
optimiser, for `loads` and for phase `shifters`. It takes its gradients from `slopes`.
`own_states`, `own_ports` and `own_fields` take in a reader's own antenna.
"""
