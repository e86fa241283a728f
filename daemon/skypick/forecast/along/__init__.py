"""From the sounders to a link's `path`.

The F2 layer comes by `kriging` and is summed up in `over_path`. The E layer follows the `sunlight`. `moving`
stretches a sounded profile to fit both.
"""
