"""The public Python interface, which the package `tilthouse` exports and the command line calls."""
