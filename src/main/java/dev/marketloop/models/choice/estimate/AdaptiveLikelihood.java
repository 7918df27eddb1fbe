package dev.marketloop.models.choice.estimate;

import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;

/** A likelihood whose draws an {@link AdaptiveSearch} may choose, if it is {@link #adaptive}. */
interface AdaptiveLikelihood extends ChoiceLikelihood {
    /** False if nothing is drawn, or the study fixes the draws. */
    boolean adaptive();

    /** A first point for the start with this number. */
    double[] start(double[] logit, int number, Workers workers, Progress progress);

    /** Searches from this point, to a tolerance in standard errors. */
    Optimum climb(double[] first, double tolerance, Workers workers, Progress progress);

    /** With this many draws a person, round their posterior at this point. */
    AdaptiveLikelihood centred(double[] point, int draws, Workers workers);

    /** What the draws do at this point: the variance of the value, the bias of the gradient, and the gradient's covariance. */
    Curvature noise(double[] point, Workers workers);

    /** The people that it describes. */
    People people();
}
