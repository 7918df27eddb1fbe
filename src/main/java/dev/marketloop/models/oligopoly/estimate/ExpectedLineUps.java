package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.PricingRules;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The distinct line-ups in the data, each with the mean covariates at which firms that look ahead value it. */
final class ExpectedLineUps {
    /** Firms' means of a column count as equal unless their F is this many standard deviations above 1. */
    private static final double CLEAR = 3;

    /** A firm of the data, and the place in the line-up of its owner's first firm. */
    private record Member(int firm, int owner) {}

    // By column, and then by a market's firm.
    private final double[][] tastes;
    private final double[][] costs;
    private final List<List<Member>> lineUps = new ArrayList<>();
    private final int[] ofCell;

    ExpectedLineUps(OligopolySample sample, Equations equations) {
        Keys keys = new Keys();
        int[] firm = keys.code(sample.offers, List.of(Table.MARKET, "firm"));
        tastes = means(sample, equations.utility(), firm, keys.size());
        costs = means(sample, equations.cost(), firm, keys.size());
        Map<List<Double>, Integer> kinds = new HashMap<>();
        int[] firstAlike = IntStream.range(0, keys.size())
                .map(one -> kinds.computeIfAbsent(
                        Stream.concat(Arrays.stream(tastes), Arrays.stream(costs))
                                .map(column -> column[one])
                                .toList(),
                        key -> one))
                .toArray();
        Map<List<Member>, Integer> places = new HashMap<>();
        ofCell = new int[sample.cells.count()];
        for (int cell = 0; cell < ofCell.length; cell++) {
            List<Member> members = new ArrayList<>();
            List<Integer> owners = new ArrayList<>();
            for (int i = 0; i < sample.cells.size(cell); i++) {
                int row = sample.cells.row(cell, i);
                if (sample.active[row]) {
                    owners.add(sample.owner[row]);
                    members.add(new Member(firstAlike[firm[row]], owners.indexOf(sample.owner[row])));
                }
            }
            ofCell[cell] = places.computeIfAbsent(members, key -> {
                lineUps.add(key);
                return lineUps.size() - 1;
            });
        }
    }

    /** Refuses a market and tick with more active firms than can be solved. */
    static void check(OligopolySample sample) {
        for (int cell = 0; sample.widest > PricingRules.MOST_FIRMS && cell < sample.cells.count(); cell++) {
            int active = 0;
            for (int i = 0; i < sample.cells.size(cell); i++) {
                active += sample.active[sample.cells.row(cell, i)] ? 1 : 0;
            }
            if (active > PricingRules.MOST_FIRMS) {
                int row = sample.cells.row(cell, 0);
                throw sample.offers.refuse(
                        row,
                        "in " + sample.offers.marketAndTick(row) + ", " + PricingRules.tooMany(active),
                        "Remove the estimator's 'discount', or leave out such markets with 'where'");
            }
        }
    }

    int count() {
        return lineUps.size();
    }

    int of(int cell) {
        return ofCell[cell];
    }

    /** A line-up at the parameters of steps 1 and 2. */
    PricingRules rules(int lineUp, double[] point, double discount) {
        double alpha = -point[tastes.length];
        int first = tastes.length + 2;
        double sigma = point[first + costs.length];
        return PricingRules.of(
                point[tastes.length + 1],
                lineUps.get(lineUp).stream()
                        .map(member -> {
                            double cost = alpha
                                    * Portable.exp(
                                            Matrices.index(costs, member.firm, point, first) + sigma * sigma / 2);
                            return new PricingRules.Seller(
                                    member.owner,
                                    Matrices.index(tastes, member.firm, point, 0) - cost,
                                    cost,
                                    PricingRules.Rule.MARKOV,
                                    discount);
                        })
                        .toList());
    }

    private static double[][] means(OligopolySample sample, List<String> names, int[] firm, int firms) {
        return Arrays.stream(sample.columns(names, row -> sample.active[row]))
                .map(column -> means(column, firm, firms))
                .toArray(double[][]::new);
    }

    /**
     * Each firm's mean, shrunk towards that of all as in a model of random effects. A few ticks' own mean would be correlated with
     * each tick's value, and bias the column's coefficient.
     */
    static double[] means(double[] column, int[] firm, int firms) {
        double[] counts = new double[firms];
        double[] means = new double[firms];
        double rows = 0;
        double overall = 0;
        double within = 0;
        for (int row = 0; row < column.length; row++) {
            if (Double.isFinite(column[row])) {
                double before = column[row] - means[firm[row]];
                means[firm[row]] += before / ++counts[firm[row]];
                within += before * (column[row] - means[firm[row]]);
                overall += (column[row] - overall) / ++rows;
            }
        }
        double seen = Arrays.stream(counts).filter(count -> count > 0).count();
        if (within == 0 || seen < 2) {
            return means;
        }
        within /= rows - seen;
        double between = 0;
        for (int one = 0; one < firms; one++) {
            between += counts[one] * (means[one] - overall) * (means[one] - overall) / (seen - 1);
        }
        double lasting = between > within * (1 + CLEAR * Math.sqrt(2 / (seen - 1) + 2 / (rows - seen)))
                ? (between - within) * seen / rows
                : 0;
        for (int one = 0; one < firms; one++) {
            double signal = lasting * counts[one];
            means[one] = overall + (means[one] - overall) * signal / (signal + within);
        }
        return means;
    }
}
