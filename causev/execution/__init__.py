"""The one way to run methods: joblib, isolation, time-outs, Dask and progress."""
