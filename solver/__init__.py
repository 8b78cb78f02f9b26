"""Machines, their shaking loads, and the weights that cancel them.

Everything here is in mm, kg, degrees and rpm. A vector in the plane of rotation is the complex
number x + iy. The public names are those that `cq_balance` exports.
"""
