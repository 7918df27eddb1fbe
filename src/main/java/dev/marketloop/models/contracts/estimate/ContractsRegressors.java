package dev.marketloop.models.contracts.estimate;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.econometrics.gmm.InstrumentSet;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.gmm.Rivals;
import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Ids;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The columns and instruments of the linear part, net of the effects. All three estimators share them. */
public final class ContractsRegressors {

    public final ContractsProducts products;
    public final Absorbed effects;
    public final double[][] utility;
    final int[] clusters;
    /** The instruments, made orthonormal. */
    public final LinearGmm moments;

    final InstrumentSet instruments;
    private final boolean anyExcluded;

    /** Least squares is not {@code instrumented}, and reads no instrument. {@link InstrumentSet} explains {@code adjusted}. */
    public ContractsRegressors(
            ContractsProducts products, StandardErrors errors, boolean adjusted, boolean instrumented) {
        this.products = products;

        ContractsTerms terms = products.terms;
        Table table = products.table;
        effects = new Absorbed(table, terms.effects());
        double[][] raw = terms.utility().stream()
                .map(column -> StrayCells.numbers(table, column))
                .toArray(double[][]::new);
        utility = Arrays.stream(raw).map(effects::net).toArray(double[][]::new);
        clusters = errors.clusters(table);
        Map<String, double[]> excluded = new LinkedHashMap<>();
        if (instrumented) {
            terms.instruments().stream()
                    .filter(column -> !terms.utility().contains(column))
                    .forEach(column -> excluded.put(column, StrayCells.numbers(table, column)));
            if (terms.differentiation()) {
                addDifferentiation(raw, excluded);
            }
        }
        instruments = new InstrumentSet(effects, utility, excluded, errors, adjusted, clusters);
        moments = instruments.moments();
        anyExcluded = !excluded.isEmpty();
    }

    /** Refuses a spec that could not instrument the price, whatever the data. */
    static void requireInstruments(ContractsTerms terms) {
        if (!terms.differentiation() && terms.utility().containsAll(terms.instruments())) {
            throw terms.setting()
                    .get("instruments")
                    .refuse(
                            "there are too few instruments: the price needs at least one that is not in 'utility'",
                            "List a column that moves costs but not tastes, or write instruments: differentiation");
        }
    }

    /** The paper counts the rivals' similar handsets and takes their mean age. The distances in each column are added to those. */
    private void addDifferentiation(double[][] raw, Map<String, double[]> excluded) {
        Rivals rivals = new Rivals(products.marketTicks(), products.table.ids("carrier", new Ids()));
        Rivals.Pair similar = Rivals.similar(raw);
        double[] count = rivals.sum(similar);
        double[] age = rivals.sum((own, rival) -> similar.value(own, rival) * products.age[rival]);
        Arrays.setAll(age, row -> age[row] / Math.max(1, count[row]));
        excluded.put("the number of similar rivals", count);
        excluded.put("the age of similar rivals", age);
        for (int k = 0; k < raw.length; k++) {
            if (!products.terms.utility().get(k).equals(Table.CONSTANT)) {
                excluded.put(
                        "the rivals' distance in " + products.terms.utility().get(k), rivals.distances(raw[k]));
            }
        }
    }

    /** What the static models take for a tick's price, net of the effects. */
    public double[] price(boolean wholeHandset) {
        return effects.net(
                Matrices.plus(products.fee, wholeHandset ? 1 : 1.0 / products.terms.term(), products.handset));
    }

    /** The price, and then the columns of {@code utility}, as the parameters are ordered. */
    public double[][] with(double[] price) {
        return Stream.concat(Stream.of(price), Arrays.stream(utility)).toArray(double[][]::new);
    }

    /** Why these rows can give no estimate. It refuses instruments that are all collinear, unless more rows are to come. */
    Optional<Estimate> obstacle(boolean interim) {
        int rows = products.table.rows();
        Optional<String> shortage = instruments.shortage();
        if (shortage.isPresent()) {
            return shortage.map(cause -> Estimate.none(Status.WAITING, cause, rows));
        }
        Optional<String> collinear = instruments.collinear(products.terms.linear());
        if (collinear.isPresent()) {
            return collinear.map(
                    cause -> Estimate.none(Status.NOT_IDENTIFIED, cause + ". Remove one term from 'utility'", rows));
        }
        if (anyExcluded && moments.size() == utility.length) {
            String cause = "there are too few instruments: nothing is left of " + instruments.dropped()
                    + " beside 'utility' and the effects";
            if (!interim) {
                throw products.terms
                        .setting()
                        .get("instruments")
                        .refuse(cause, "Add one that varies within the effects");
            }
            return Optional.of(Estimate.none(Status.WAITING, cause, rows));
        }
        return Optional.empty();
    }

    /** With warnings about the clusters, the effects and the instruments that were left out. */
    Estimate warned(Estimate estimate) {
        return estimate.withWarnings(instruments.warnings());
    }

    /** The same, and with the first stage's F. {@code prices} are what the price coefficient multiplies, and then the handset's own if it has one. */
    Estimate withFirstStage(Estimate estimate, double[]... prices) {
        Estimate warned = warned(estimate);
        if (!anyExcluded) {
            return warned;
        }
        // A handset price that is its own instrument has no first stage.
        boolean own = prices.length > 1 && products.terms.instruments().contains("handset_price");
        double[] strengths =
                own ? instruments.strengths(with(prices[1]), prices[0]) : instruments.strengths(utility, prices);
        for (int k = 0; k < strengths.length; k++) {
            warned = warned.withStatistic(
                            TwoStageLeastSquares.STRENGTH + (k == 0 ? "" : "_handset_price"), strengths[k])
                    .withWarnings(
                            TwoStageLeastSquares.weak(
                                            strengths[k], k == 0 ? ContractsTerms.PRICE : ContractsTerms.HANDSET)
                                    .stream()
                                    .toList());
        }
        return warned;
    }
}
