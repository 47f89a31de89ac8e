"""Many runs of one scenario, on Dask, in a folder that can be resumed."""
