"""A brute-force oracle that shares no code with `synth`, and property tests that hold `synth` against it.

`SYNTH` names the binary. `ORACLE_EFFORT=10` makes each test try ten times as many questions.
"""
