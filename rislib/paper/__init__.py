"""The paper's mathematics, on plain arrays and in its own sign. Read the files in their order.

A channel or a set of phases has the shape (polarizations, N), with H first and y fastest. The
product h ⊙ φ of (44), which is what the elements radiate, is called the *weights*. ``compiled/``
holds two inner loops, which a reader can skip.
"""
