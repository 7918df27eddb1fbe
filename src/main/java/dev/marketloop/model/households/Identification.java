package dev.marketloop.model.households;

import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.optim.Optimum;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** The reasons why some rows give no estimate, in words. */
final class Identification {
    /** Where the likelihood has gone flat, a step that still moves an index this far is heading for infinity. */
    private static final double RUNAWAY = 1e-3;

    private Identification() {}

    /** What is plain before any search. */
    static Optional<Estimate> before(Terms terms, Census census, ParameterLayout layout) {
        List<String> names = terms.names(false);
        if (census.rows() <= names.size()) {
            return none(
                    census,
                    Status.WAITING,
                    "there must be more households of positive weight than parameters, and there are " + census.rows());
        }
        for (int count = 0; count <= 2; count++) {
            if (census.counts()[count] == 0) {
                return none(
                        census,
                        Status.NOT_IDENTIFIED,
                        "'subscribers' is never " + count
                                + ", so the likelihood has no maximum. The model needs households with 0, 1 and 2 subscribers");
            }
        }
        DMatrixRMaj squares = CommonOps_DDRM.identity(terms.rho() + 2);
        CommonOps_DDRM.insert(census.utility(), squares, 0, 0);
        CommonOps_DDRM.insert(census.spillover(), squares, terms.betas(), terms.betas());
        int dependent = layout.firstDependent(squares);
        return dependent < 0
                ? Optional.empty()
                : none(
                        census,
                        Status.NOT_IDENTIFIED,
                        Collinearity.of(squares, dependent).describe(names)
                                + ". Drop a column from the spec, or add data in which it varies");
    }

    /** Whether a smooth search ended on a ridge, or on its way to infinity. */
    static Optional<Estimate> after(Surface likelihood, Census census, Optimum top, ParameterLayout layout) {
        Terms terms = likelihood.terms();
        int fastest = -1;
        double speed = RUNAWAY;
        for (int k = 0; k < terms.rho(); k++) {
            double reach = census.reach()[k];
            if (Math.abs(top.step()[k]) * reach > speed) {
                speed = Math.abs(top.step()[k]) * reach;
                fastest = k;
            }
        }
        DMatrixRMaj outer =
                likelihood.at(top.point(), Likelihood.Information.OUTER).information();
        int size = rhoAtEdge(top, layout) ? terms.rho() : terms.rho() + 1;
        int flat = layout.holding(k -> k >= size, top.point()).firstDependent(outer);
        boolean perfect = top.value() > -1e-6;
        if (perfect || (fastest >= 0 && flat < 0 && top.gradientNorm() < 1e-3)) {
            return none(
                    census,
                    Status.NOT_IDENTIFIED,
                    "some households' counts are predicted perfectly (separation), so "
                            + Spelling.quote(terms.names(false).get(Math.max(0, fastest)))
                            + " has no finite estimate. Add data, or drop its column from the spec");
        }
        return flat < 0
                ? Optional.empty()
                : Optional.of(flat(census, terms.names(false).get(flat)));
    }

    static Estimate flat(Census census, String parameter) {
        return Estimate.none(
                Status.NOT_IDENTIFIED,
                "the likelihood is flat in " + Spelling.quote(parameter)
                        + " once the others adjust. Telling a spillover from correlated tastes takes a column that moves"
                        + " utility, best of all a 'member' one. Add such a column or more households, or drop a column that"
                        + " predicts some counts perfectly",
                census.size());
    }

    static boolean rhoAtEdge(Optimum top, ParameterLayout layout) {
        int rho = top.point().length - 2;
        return layout.isFree(rho)
                && Math.abs(top.point()[rho]) >= layout.slots().get(rho).range().most() - 1e-6;
    }

    /** Why the end of a search is no maximum inside the range, or null. */
    static @Nullable String unfinished(Optimum top, ParameterLayout layout) {
        if (rhoAtEdge(top, layout)) {
            return "the likelihood keeps rising as rho.members nears "
                    + (top.point()[top.point().length - 2] > 0 ? "1" : "-1")
                    + ", so these values are at that edge and have no standard errors. More households, or a 'member'"
                    + " column with a strong effect, may bring it inside";
        }
        return top.converged()
                ? null
                : "the search stalled before it reached a maximum. Check the columns for extreme values";
    }

    private static Optional<Estimate> none(Census census, Status status, String why) {
        return Optional.of(Estimate.none(status, why, census.size()));
    }
}
