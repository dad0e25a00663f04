"""The calibrated method: several views of what is still to be paid, blended and ranged as back-tests showed best.

`experience` holds the inputs, `views` the projections, `forecast` the blend and `ranges` its distribution.
`parameters.json` is written by `python -m benchmarks.calibrate`. Arrays run over (book, origin, age), and nothing is
ever pooled across books.
"""
