"""The plain twin: docs/model.md in slow, obvious NumPy, one replicate at a time.

It imports nothing from Seatrial. `twin_bridge.py` hands it the parsed study, the raw draws, and
what only an optimiser can find. Read it in this order:

    noise, settings, biology, gear, year, steady_state, data, calibration, allocation,
    conditioning, fit, reference_points, forecast, series, estimators, assessments, rules,
    management, loop, statistics

Arrays are [stock, area, age], or [fleet, stock, area, age]. A stock with fewer ages than another
has zeros in the rest.
"""
