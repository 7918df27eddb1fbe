package dev.marketloop.model.households;

import dev.marketloop.numeric.optim.Curvature;

/** A log likelihood as a search sees it, wherever its rows are. */
interface Surface {
    Terms terms();

    Curvature at(double[] point, Likelihood.Information kind);
}
