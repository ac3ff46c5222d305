"""The Esary-Ziehms transformation: checks become functions of independent pseudo-components."""
