"""From the profiles at the sounders to the ionosphere over a path, now or later. See docs/forecast.md.

The F2 layer is carried as two logarithms along an array's last axis: of foF2 in MHz, and of the peak's
height in km. An anomaly is such a pair less the monthly map's.
"""
