"""Readers for the text files of PTV Visum.

`sections.py` splits a network, attribute or demand file into its tables, from which `network.py`
and `demand.py` build the inputs. `matrix.py` reads and writes the matrix formats `$O` and `$V`.
"""
