"""Solids, meshes, files and weighing: all that knows the quirks of OpenCascade and trimesh."""
