package dev.marketloop.models.spatial.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SalesRecords;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SpatialParameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Which parameters the records identify, with messages for those that they do not. Information is by coordinate of {@link #searched}. */
final class SpatialIdentification {
    /** A direction is flat if the data hold less than this share of what seeing every customer would reveal of it. */
    private static final double FLAT = 1e-8;

    /** A standard error that moves a utility this far means that the coefficient is diverging. */
    private static final double RUNAWAY = 1e4;

    /** One that moves it this far, across its column's range, means that the likelihood is far from quadratic. */
    private static final double VAGUE = 5;

    /** One that moves it this far leaves a share uncertain by a factor of 50. */
    private static final double LOOSE = 1;

    private final SalesRecords books;
    private final SpatialParameters terms;
    private final ParameterLayout given;
    /** Whether the trend cannot be told from the outside's constant. */
    private final boolean oneTick;

    private final boolean noRival;
    /** The study's layout, which also holds the terms that these ticks say nothing of, so that the others can still be fitted. */
    final ParameterLayout searched;

    SpatialIdentification(SalesRecords books, ParameterLayout given) {
        this.books = books;
        this.given = given;
        terms = books.terms();
        oneTick = books.periods().size() == 1
                && given.isUnrestricted(terms.trend())
                && (books.periods().get(0).scene().tick() == 1 || given.isUnrestricted(terms.outside()));
        noRival = given.isUnrestricted(terms.rival())
                && books.periods().stream().noneMatch(period -> period.scene().hasRival());
        searched = given.holding(this::held, new double[terms.size()]);
    }

    /** Why there is no maximum at all, if the totals show that. */
    Optional<String> unbounded() {
        if (!noRival
                && given.isUnrestricted(terms.rival())
                && books.periods().stream().allMatch(period -> period.rival() == 0)) {
            return Optional.of(
                    "the rival has open sites but never a sale, so utility.rival has no floor. Check 'rival' in the totals");
        }
        return given.isUnrestricted(terms.outside())
                        && books.periods().stream().allMatch(period -> period.outside() == 0)
                ? Optional.of(
                        "every customer buys from one of the two firms, so outside.const has no floor. 'size' must count those who buy from neither")
                : Optional.empty();
    }

    private boolean held(int term) {
        return (term == terms.rival() && noRival) || (term == terms.trend() && oneTick);
    }

    /** The terms that are identified. Past tick 1, a single tick's constant also absorbs the trend. */
    int[] revealed() {
        boolean blended = oneTick && books.periods().get(0).scene().tick() > 1;
        return IntStream.range(0, terms.size())
                .filter(k -> !held(k) && !(blended && k == terms.outside()))
                .toArray();
    }

    /** Why some terms are not {@link #revealed}. */
    Optional<String> leftOut() {
        List<String> reasons = new ArrayList<>();
        if (oneTick) {
            reasons.add("outside.trend needs two ticks with own sales to part it from outside.const, and there is one");
        }
        if (noRival) {
            reasons.add("utility.rival needs a tick in which the rival has an open site, and there is none");
        }
        return reasons.isEmpty() ? Optional.empty() : Optional.of(String.join("; ", reasons));
    }

    /** Names the parameters that are collinear even in the complete data, where every customer is seen. */
    Optional<String> collinear(DMatrixRMaj complete) {
        int culprit = Matrices.firstDependent(complete);
        if (culprit < 0) {
            return Optional.empty();
        }
        List<String> tied = tied(complete, complete, culprit);
        String remedy = tied.contains(SpatialParameters.DOMESTIC)
                ? "Sites must be at home for some customers and abroad for others; if they are not, remove the 'country' columns"
                : tied.contains(SpatialParameters.PRICE)
                        ? "Prices must differ between own sites, or between ticks"
                        : "Remove a column from 'utility', or add ticks in which sites open or close";
        return Optional.of((tied.size() == 1
                        ? tied.get(0) + " moves no choice, as its column never varies"
                        : listed(tied) + " cannot be told apart, as their columns move together")
                + ". " + remedy);
    }

    /** Why the point at which a search ended is not a unique maximum. */
    Optional<String> flat(DMatrixRMaj information, DMatrixRMaj complete, StartingValues start) {
        int culprit = Matrices.firstDependent(CommonOps_DDRM.add(information, -FLAT, complete, null));
        if (culprit < 0) {
            DMatrixRMaj covariance = Matrices.inverse(information).orElseThrow();
            double[] spreads = searched.restrict(start.spreads());
            culprit = IntStream.range(0, spreads.length)
                    .filter(k -> Math.sqrt(covariance.get(k, k)) * spreads[k] > RUNAWAY)
                    .findFirst()
                    .orElse(-1);
        }
        if (culprit < 0) {
            return Optional.empty();
        }
        String tied = listed(tied(information, complete, culprit));
        return Optional.of(
                unseen(start)
                        .map(
                                taste -> "the likelihood is flat in " + tied + ". " + taste
                                        + ", and there are too few ticks or openings for the totals to part it from utility.rival and the outside terms. Add ticks in which own sites open, or differ in price")
                        .orElse(
                                "the likelihood is flat in " + tied
                                        + ", or rises without end, as when customers always take the nearest site. Add ticks, or merge groups"));
    }

    List<String> warnings(StartingValues start, DMatrixRMaj covariance) {
        List<String> warnings = new ArrayList<>();
        unseen(start)
                .ifPresent(
                        taste -> warnings.add(
                                taste
                                        + ". It rests on how two totals move over the ticks, and so do utility.rival and the outside terms. Any other cause of those moves biases them all."));
        List<String> vague = IntStream.range(0, terms.rival())
                .filter(k -> Math.sqrt(covariance.get(k, k)) * start.spreads()[k] > VAGUE)
                .mapToObj(terms.names()::get)
                .toList();
        if (!vague.isEmpty()) {
            warnings.add("The sales say next to nothing of " + listed(vague)
                    + ", so neither estimate nor interval can be trusted there.");
        }
        double latest = Portable.log(
                books.periods().get(books.periods().size() - 1).scene().tick());
        double[] outside = new double[terms.size()];
        outside[terms.outside()] = 1;
        outside[terms.trend()] = latest;
        // The level of utility is arbitrary, so the outside is measured against a site.
        Site site =
                books.periods().get(books.periods().size() - 1).scene().sites().get(0);
        outside[terms.price()] = -site.price();
        for (int k = 0; k < site.covariates().length; k++) {
            outside[terms.price() + 1 + k] = -site.covariates()[k];
        }
        double rival = covariance.get(terms.rival(), terms.rival());
        if (Math.max(rival, Matrices.dot(outside, Matrices.times(covariance, outside))) > LOOSE * LOOSE) {
            warnings.add(
                    "The rival and outside terms are barely identified, so their intervals cannot be trusted. More ticks, openings or own sales would help.");
        }
        return warnings;
    }

    /** Names a taste that the choices among own sites do not reveal. */
    private Optional<String> unseen(StartingValues start) {
        double[] spreads = searched.restrict(start.spreads());
        int tastes = IntStream.range(0, terms.rival())
                        .map(searched::coordinate)
                        .max()
                        .orElseThrow()
                + 1;
        if (tastes == 0) {
            return Optional.empty();
        }
        DMatrixRMaj own = Matrices.block(start.ownInformation(), 0, tastes);
        double sales = books.periods().stream().mapToDouble(ObservedTick::own).sum();
        for (int k = 0; k < own.numRows; k++) {
            own.add(k, k, -1e-12 * sales * spreads[k] * spreads[k]);
        }
        int taste = Matrices.firstDependent(own);
        return taste < 0
                ? Optional.empty()
                : Optional.of("Own sites do not differ within a tick in a way that reveals "
                        + searched.freeNames().get(taste));
    }

    /** A term, with the earlier ones that are collinear with it. {@code complete} gives each its scale. */
    private List<String> tied(DMatrixRMaj information, DMatrixRMaj complete, int culprit) {
        double[] weights = culprit == 0
                ? new double[0]
                : Matrices.inverse(Matrices.block(information, 0, culprit))
                        .map(inverse -> Matrices.times(
                                inverse,
                                IntStream.range(0, culprit)
                                        .mapToDouble(k -> information.get(k, culprit))
                                        .toArray()))
                        .orElse(new double[culprit]);
        return IntStream.rangeClosed(0, culprit)
                .filter(k -> k == culprit
                        || weights[k] * weights[k] * complete.get(k, k) > 1e-6 * complete.get(culprit, culprit))
                .mapToObj(searched.freeNames()::get)
                .toList();
    }

    private static String listed(List<String> names) {
        int last = names.size() - 1;
        return last == 0 ? names.get(0) : String.join(", ", names.subList(0, last)) + " and " + names.get(last);
    }
}
