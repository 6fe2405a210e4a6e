"""Why a model is infeasible, does not grow, or grows without limit."""
