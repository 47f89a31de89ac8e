"""The methods that prove how far their answer can be from the global optimum."""
