package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.gmm.LeastSquares;
import dev.marketloop.models.entry.data.Entrants;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.LinearParameters;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;

/** Where the search begins, as values of the parameters, and the ranges that it stays in unless the user gives others. */
record BoundsStarts(List<double[]> values, List<ParameterBox.SearchRange> ranges) {
    /** Multiples of the price coefficient with entry taken as given. Selection biases that towards 0. */
    private static final double[] STEEPER = {1.5, 1, 2.5, 0.7};

    private static final double[] HARMS = {0.5, 0.1, 1.5, 0, 3};

    static BoundsStarts of(PayoffSpec spec, EntryMarkets markets) {
        BoundsStarts own = spec.pricing() ? pricing(spec, markets) : linear(spec, markets);
        if (!spec.commonShock()) {
            return own;
        }
        return new BoundsStarts(
                own.values.stream()
                        .map(values -> Matrices.concat(values, new double[] {0.3}))
                        .toList(),
                Stream.concat(own.ranges.stream(), Stream.of(commonShock(spec, spec.pricing())))
                        .toList());
    }

    /** Near 0, the noise of draws would swamp the slope of a {@code simulated} objective. */
    private static ParameterBox.SearchRange commonShock(PayoffSpec spec, boolean simulated) {
        return spec.pricing()
                ? ParameterBox.SearchRange.signed(0.03, ParameterBox.REACH, 1)
                : new ParameterBox.SearchRange(
                        new ParameterBox.Side(simulated ? 1e-3 : 1e-8, 0, true),
                        new ParameterBox.Side(0.99, 0.99, true),
                        1);
    }

    /** The ranges for a likelihood, which may be simulated where the bounds are not. */
    List<ParameterBox.SearchRange> ranges(boolean simulated, PayoffSpec spec) {
        List<ParameterBox.SearchRange> own = new ArrayList<>(ranges);
        if (spec.commonShock()) {
            own.set(own.size() - 1, commonShock(spec, simulated));
        }
        return own;
    }

    /** A likelihood needs every market to be possible: every cost positive, or every uniform shock within its range. */
    static List<double[]> ofLikelihood(PayoffSpec spec, EntryMarkets markets, ParameterBox limits) {
        List<double[]> values = new ArrayList<>(of(spec, markets).values);
        double[] last = values.get(0).clone();
        if (spec.pricing()) {
            Entrants entrants = new Entrants(markets);
            double least = 1.2 * entrants.leastAlpha();
            double[] safe = given(spec, markets, entrants.places, least);
            System.arraycopy(safe, 0, last, 0, safe.length);
            values.removeIf(start -> PricingParameters.at(spec, start).alpha() < least);
        } else {
            Arrays.setAll(
                    last, k -> k < spec.profit().size() && spec.profit().get(k).equals(Table.CONSTANT) ? 0.5 : 0);
        }
        values.add(last);
        return values.stream().map(limits.layout::start).toList();
    }

    /** For several guesses of the rival effects, a regression of entry on the covariates gives the payoff coefficients. */
    private static BoundsStarts linear(PayoffSpec spec, EntryMarkets markets) {
        int firms = markets.firms;
        int rivals = spec.commonHarm() ? 1 : firms;
        double spread = spec.uniform() ? 0.3 : 1;
        List<double[]> harms = new ArrayList<>();
        for (double harm : HARMS) {
            harms.add(DoubleStream.generate(() -> -harm * spread / Math.sqrt(firms))
                    .limit(rivals)
                    .toArray());
        }
        for (int k = 0; rivals > 1 && k < Math.min(rivals, 4); k++) {
            double[] one = harms.get(1).clone();
            one[k] = -1.5 * spread;
            harms.add(one);
        }
        double[][] columns = markets.columns(spec.profit());
        int[] places = IntStream.range(0, markets.rows.length).toArray();
        List<double[]> values = harms.stream()
                .map(harm -> {
                    LinearParameters rules = LinearParameters.at(
                            spec, firms, Matrices.concat(new double[columns.length], harm, new double[1]));
                    double[] index = Arrays.stream(places)
                            .mapToDouble(at ->
                                    (markets.entered(at / firms, at % firms) ? 1 : -1) * (spec.uniform() ? 0.45 : 1.3)
                                            + (spec.uniform() ? 0.5 : 0)
                                            - rules.harm(at % firms, markets.outcome[at / firms]))
                            .toArray();
                    return Matrices.concat(regress(columns, index, places), harm);
                })
                .toList();
        List<ParameterBox.SearchRange> ranges = new ArrayList<>(
                ParameterBox.coefficients(markets, spec.profit(), new double[columns.length], spread, 0));
        ranges.addAll(
                Collections.nCopies(rivals, ParameterBox.SearchRange.signed(0, -ParameterBox.REACH * spread, spread)));
        return new BoundsStarts(values, ranges);
    }

    private static BoundsStarts pricing(PayoffSpec spec, EntryMarkets markets) {
        Entrants entrants = new Entrants(markets);
        // Below this, a tenth of the prices would imply a cost that is not positive.
        double[] floors = entrants.each(i -> entrants.markup(i, entrants.price[i]));
        Arrays.sort(floors);
        double floor = 1.2 * floors[floors.length * 9 / 10];
        double alpha = Math.max(floor, ExogenousEstimator.alpha(spec, markets).orElse(3 * floor));
        List<double[]> values = Arrays.stream(STEEPER)
                .mapToObj(times -> given(spec, markets, entrants.places, Math.max(floor, times * alpha)))
                .toList();
        PricingParameters first = PricingParameters.at(spec, Matrices.concat(values.get(0), new double[1]));
        double price = Arrays.stream(entrants.price).average().orElseThrow();
        double quality = first.sigmas()[0];
        List<ParameterBox.SearchRange> ranges = new ArrayList<>(ParameterBox.coefficients(
                markets, spec.utility(), first.utility(), quality, ParameterBox.REACH * first.alpha() * price));
        ranges.add(ParameterBox.SearchRange.signed(
                -first.alpha() / 1000, -ParameterBox.REACH * first.alpha(), Math.min(first.alpha(), quality / price)));
        ranges.addAll(ParameterBox.coefficients(markets, spec.cost(), first.cost(), first.sigmas()[1], 5));
        ranges.addAll(ParameterBox.coefficients(markets, spec.fixed(), first.fixed(), 1, 0));
        for (double sigma : new double[] {quality, first.sigmas()[1], 1}) {
            ranges.add(ParameterBox.SearchRange.signed(sigma / 100, ParameterBox.REACH * sigma, sigma));
        }
        ranges.addAll(Collections.nCopies(3, ParameterBox.SearchRange.correlation()));
        return new BoundsStarts(values, ranges);
    }

    /** The other parameters as the entrants alone would give them at this α. Fixed cost is put a little below their profits. */
    private static double[] given(PayoffSpec spec, EntryMarkets markets, int[] entrants, double alpha) {
        double[] quality = new double[markets.rows.length];
        double[] logCost = new double[quality.length];
        double[] logProfit = new double[quality.length];
        double[] size = markets.column(PayoffSpec.SIZE);
        for (int at : entrants) {
            double markup = 1 / (alpha * (1 - markets.share[at]));
            quality[at] = Portable.log(markets.share[at] / markets.outsideShare(at / markets.firms))
                    + alpha * markets.price[at];
            logCost[at] = Portable.log(Math.max(markets.price[at] - markup, markets.price[at] / 10));
            logProfit[at] = Portable.log(markup * size[at] * markets.share[at]) - 0.5;
        }
        double[] utility = regress(markets.columns(spec.utility()), quality, entrants);
        double[] cost = regress(markets.columns(spec.cost()), logCost, entrants);
        double[] sigmas = {
            spread(markets.columns(spec.utility()), quality, entrants, utility),
            spread(markets.columns(spec.cost()), logCost, entrants, cost),
            0.7
        };
        return Matrices.concat(
                utility,
                new double[] {-alpha},
                cost,
                regress(markets.columns(spec.fixed()), logProfit, entrants),
                sigmas,
                new double[3]);
    }

    private static double spread(double[][] columns, double[] y, int[] rows, double[] coefficients) {
        return Math.max(1e-3, Math.sqrt(new LeastSquares(columns, y, rows).meanSquaredResidual(coefficients)));
    }

    /** A ridge lets it pass over a column that is 0 for every entrant. */
    private static double[] regress(double[][] columns, double[] y, int[] rows) {
        LeastSquares regression = new LeastSquares(columns, y, rows);
        DMatrixRMaj gram = regression.gram();
        IntStream.range(0, columns.length)
                .forEach(k -> gram.set(k, k, gram.get(k, k) == 0 ? 1 : gram.get(k, k) * (1 + 1e-9)));
        return regression.coefficients(gram);
    }
}
