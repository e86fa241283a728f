"""The running daemon. Start reading at `daemon`, which wires the rest; `process` gives it signals and a log.

The event loop only moves messages. The service lives on one other thread, inside `engine`.

    A sounding    inbox → payloads → intake → engine; a long table goes by way of bulk
    A report      reports → engine
    When          pacer starts each round of the engine; withdrawal acts if the engine is late
    What comes    tally, metrics and gauges count it; saver and state keep it; logs and systemd tell of it
"""
