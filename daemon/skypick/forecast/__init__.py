"""From the profiles at the sounders to the ionosphere over a path, now or later. See docs/forecast.md.

    observation   a sounding with its layer and profile; `heights` completes one that has foF2 alone
    ahead/        one station's observations, to its layer at any time
    along/        the stations' layers, to the layer over a link
    sounded       all of that for fresh soundings  }  each gives a `sky` for each link, with its `caveats`,
    expected      and for a time that none covers  }  `irregularities` and `fit_error`

`maps` holds the monthly maps that all this leans on, and `sunspots` tells which level of them applies.

The F2 layer is carried as two logarithms along an array's last axis: of foF2 in MHz, and of the peak's
height in km. An anomaly is such a pair less the monthly map's.
"""
