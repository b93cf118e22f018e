"""Text for pdflatex, with no package beyond LaTeX itself."""

import unicodedata

from rislib.checks import InputError, shown

_SPECIAL = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}
_MATH = r"""
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota
    κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi
    ϕ\phi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta ∆\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon
    Φ\Phi Ψ\Psi Ω\Omega −- ±\pm ∓\mp ×\times ·\cdot ÷\div ≤\leq ≥\geq ≠\neq ≈\approx ∼\sim ≪\ll
    ≫\gg ∝\propto ∈\in ∞\infty √\surd ∑\sum ∂\partial ∇\nabla ⊗\otimes ⊙\odot ‖\| →\to ←\gets
    ↔\leftrightarrow ↑\uparrow ↓\downarrow ℓ\ell °^\circ ′^\prime …\ldots †\dagger
"""
_MATH_BY_CHARACTER = {word[0]: word[1:] for word in _MATH.split()}
_MATH_BY_CHARACTER |= {c: "^" + unicodedata.normalize("NFKC", c) for c in "⁰¹²³⁴⁵⁶⁷⁸⁹"}
_MATH_BY_CHARACTER |= {c: "_" + unicodedata.normalize("NFKC", c) for c in "₀₁₂₃₄₅₆₇₈₉"}
_READ_AS_UTF_8 = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ"
_READ_AS_UTF_8 += "ĆćČčĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹźŻżŽž§–—‘’“”"


def as_latex(text: str, is_latex: bool = False, refuses: bool = True) -> str:
    """``is_latex`` leaves the ASCII characters alone. What LaTeX lacks is refused by name."""
    parts = []
    for character in unicodedata.normalize("NFC", text):
        if character.isascii() or character in _READ_AS_UTF_8:
            parts.append(character if is_latex else _SPECIAL.get(character, character))
        elif character in _MATH_BY_CHARACTER:
            parts.append(rf"\ensuremath{{{_MATH_BY_CHARACTER[character]}}}")
        elif not refuses:
            parts.append(character)
        else:
            name = unicodedata.name(character, f"U+{ord(character):04X}")
            raise InputError(
                f"the label {shown(text)} has {character} ({name}), which plain LaTeX cannot "
                "print; rename it, or in Python write its LaTeX in latex_labels"
            )
    return "".join(parts)
