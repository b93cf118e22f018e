from .canvas import save_figure as save_figure
from .comparisons import plot_comparisons as plot_comparisons
from .designs import plot_design as plot_design
from .sweeps import plot_sweep as plot_sweep
