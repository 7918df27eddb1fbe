package dev.marketloop.models.households.estimate;

import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.optim.Curvature;

/** A log likelihood, whether its rows are in this process or summed over parts. */
interface LikelihoodFunction {
    HouseholdTerms terms();

    Curvature at(double[] point, HouseholdLikelihood.Information kind);
}
