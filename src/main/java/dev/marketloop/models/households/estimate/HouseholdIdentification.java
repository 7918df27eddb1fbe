package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.optim.Optimum;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** The reasons why some rows give no estimate, in words. */
final class HouseholdIdentification {
    /** Where the likelihood has gone flat, a step that still moves an index this far is heading for infinity. */
    private static final double RUNAWAY = 1e-3;

    private HouseholdIdentification() {}

    /** The failures that show before any search. */
    static Optional<Estimate> before(HouseholdTerms terms, HouseholdSummary summary, ParameterLayout layout) {
        List<String> names = terms.names(false);
        if (summary.rows() <= names.size()) {
            return none(
                    summary,
                    Status.WAITING,
                    "there must be more households of positive weight than parameters, and there are "
                            + summary.rows());
        }
        for (int count = 0; count <= 2; count++) {
            if (summary.counts()[count] == 0) {
                return none(
                        summary,
                        Status.NOT_IDENTIFIED,
                        "'subscribers' is never " + count
                                + ", so the likelihood has no maximum. The model needs households with 0, 1 and 2 subscribers");
            }
        }
        DMatrixRMaj squares = CommonOps_DDRM.identity(terms.rho() + 2);
        CommonOps_DDRM.insert(summary.utility(), squares, 0, 0);
        CommonOps_DDRM.insert(summary.spillover(), squares, terms.betas(), terms.betas());
        int dependent = layout.firstDependent(squares);
        return dependent < 0
                ? Optional.empty()
                : none(
                        summary,
                        Status.NOT_IDENTIFIED,
                        Collinearity.of(squares, dependent).describe(names)
                                + ". Drop a column from the spec, or add data in which it varies");
    }

    /** Whether a smooth search ended on a ridge, or on its way to infinity. */
    static Optional<Estimate> after(
            LikelihoodFunction likelihood, HouseholdSummary summary, Optimum optimum, ParameterLayout layout) {
        HouseholdTerms terms = likelihood.terms();
        int fastest = -1;
        double speed = RUNAWAY;
        for (int k = 0; k < terms.rho(); k++) {
            double reach = summary.reach()[k];
            if (Math.abs(optimum.step()[k]) * reach > speed) {
                speed = Math.abs(optimum.step()[k]) * reach;
                fastest = k;
            }
        }
        DMatrixRMaj outer = likelihood
                .at(optimum.point(), HouseholdLikelihood.Information.OUTER)
                .information();
        int size = rhoAtEdge(optimum, layout) ? terms.rho() : terms.rho() + 1;
        int flat = layout.holding(k -> k >= size, optimum.point()).firstDependent(outer);
        boolean perfect = optimum.value() > -1e-6;
        if (perfect || (fastest >= 0 && flat < 0 && optimum.gradientNorm() < 1e-3)) {
            return none(
                    summary,
                    Status.NOT_IDENTIFIED,
                    "some households' counts are predicted perfectly (separation), so "
                            + Spelling.quote(terms.names(false).get(Math.max(0, fastest)))
                            + " has no finite estimate. Add data, or drop its column from the spec");
        }
        return flat < 0
                ? Optional.empty()
                : Optional.of(flat(summary, terms.names(false).get(flat)));
    }

    static Estimate flat(HouseholdSummary summary, String parameter) {
        return Estimate.none(
                Status.NOT_IDENTIFIED,
                "the likelihood is flat in " + Spelling.quote(parameter)
                        + " once the others adjust. Telling a spillover from correlated tastes takes a column that moves"
                        + " utility, best of all a 'member' one. Add such a column or more households, or drop a column that"
                        + " predicts some counts perfectly",
                summary.size());
    }

    static boolean rhoAtEdge(Optimum optimum, ParameterLayout layout) {
        int rho = layout.names().indexOf(HouseholdTerms.RHO);
        return layout.isFree(rho)
                && Math.abs(optimum.point()[rho])
                        >= layout.slots().get(rho).range().most() - 1e-6;
    }

    /** Why the end of a search is no maximum inside the range, or null. */
    static @Nullable String unfinished(Optimum optimum, ParameterLayout layout) {
        if (rhoAtEdge(optimum, layout)) {
            return "the likelihood keeps rising as rho.members nears "
                    + (optimum.point()[layout.names().indexOf(HouseholdTerms.RHO)] > 0 ? "1" : "-1")
                    + ", so these values are at that edge and have no standard errors. More households, or a 'member'"
                    + " column with a strong effect, may bring it inside";
        }
        return optimum.converged()
                ? null
                : "the search stalled before it reached a maximum. Check the columns for extreme values";
    }

    private static Optional<Estimate> none(HouseholdSummary summary, Status status, String why) {
        return Optional.of(Estimate.none(status, why, summary.size()));
    }
}
