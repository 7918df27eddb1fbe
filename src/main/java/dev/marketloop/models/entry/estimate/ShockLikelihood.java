package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.models.entry.data.Entrants;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * The likelihood of the entrants' prices and shares when (ξ, ω) is bivariate normal. A point is that of
 * {@link DemandAndCost}, followed by the two sigmas and their rho.
 *
 * <p>The Jacobian of a market's shocks in its shares and prices has the determinant Π(d/c) · (1 + Σ(1/d)/s0), with
 * d = 1/s + 1/(1 − s)². Of this, only the costs c depend on the parameters.
 */
final class ShockLikelihood {
    private static final int BLOCK = 2048;

    private final DemandAndCost equations;
    private final Entrants entrants;
    private final Workers workers;
    private final int price;
    private final int size;
    private final double constant;

    ShockLikelihood(DemandAndCost equations, Workers workers) {
        this.equations = equations;
        this.workers = workers;
        entrants = equations.entrants;
        price = equations.x.length;
        size = price + equations.w.length + 4;
        EntryMarkets markets = entrants.markets;
        constant = IntStream.range(0, markets.count)
                .mapToDouble(m -> markets.weight[m] * constant(markets, m))
                .sum();
    }

    /** The part of a market's log density that the parameters do not move. */
    static double constant(EntryMarkets markets, int market) {
        double sum = 0;
        double inverses = 0;
        for (int rest = markets.outcome[market]; rest != 0; rest &= rest - 1) {
            double s = markets.share[market * markets.firms + Integer.numberOfTrailingZeros(rest)];
            double d = 1 / s + 1 / ((1 - s) * (1 - s));
            inverses += 1 / d;
            sum += Portable.log(d) - 2 * Normal.LOG_ROOT_TWO_PI;
        }
        return sum + Portable.log(1 + inverses / markets.outsideShare(market));
    }

    /** The values at the maximum nearest the best of a scan over α, if Newton's method reaches one. */
    Optional<double[]> maximum(ParameterLayout layout) {
        TwoStageLeastSquares utility = TwoStageLeastSquares.plain(equations.x, entrants.weight);
        double least = entrants.leastAlpha();
        // The scan keeps clear of the least α, where one cost is 0 and the likelihood has a spurious spike.
        DoubleStream scan = IntStream.rangeClosed(-6, 10).mapToDouble(k -> least * (1 + Math.scalb(1.0, k)));
        double given = equations.alpha(layout.start(new double[size]));
        return DoubleStream.concat(scan, DoubleStream.of(given).filter(alpha -> alpha > least))
                .mapToObj(alpha -> layout.point(layout.start(start(utility, alpha))))
                .map(point -> Map.entry(point, at(layout.values(point)).value()))
                .filter(start -> Double.isFinite(start.getValue()))
                .max(Map.Entry.comparingByValue())
                .flatMap(start -> maximise(layout, start.getKey()));
    }

    private Optional<double[]> maximise(ParameterLayout layout, double[] start) {
        // In units of the mean weight, so that the test of convergence does not depend on the weights' scale.
        double scale = entrants.count / Arrays.stream(entrants.weight).sum();
        // Where the likelihood is not concave, the scores' outer product stands in for its information.
        Function<double[], Curvature> standIn = layout.objective(values -> outerProduct(values, scale));
        Optimum top = new Newton(
                        new double[layout.size()],
                        layout.box(),
                        Newton.TOLERANCE,
                        (point, here) -> (concave(here) ? here : standIn.apply(point)).information())
                .maximise(
                        layout.objective(values -> {
                            Curvature scaled = new Curvature(size);
                            scaled.add(scale, at(values));
                            return scaled;
                        }),
                        start);
        return top.converged() && concave(top.curvature()) ? Optional.of(layout.values(top.point())) : Optional.empty();
    }

    private static boolean concave(Curvature here) {
        return Matrices.firstDependent(here.information()) < 0;
    }

    private Curvature outerProduct(double[] values, double scale) {
        Curvature outer = new Curvature(size);
        for (int i = 0; i < entrants.count; i++) {
            Matrices.addOuter(outer.information(), scale / entrants.weight[i], score(i, values));
        }
        return outer;
    }

    private double[] start(TwoStageLeastSquares utility, double alpha) {
        double[] point = equations.withCost(Matrices.concat(
                utility.coefficients(entrants.each(i -> entrants.meanUtility[i] + alpha * entrants.price[i])),
                new double[] {-alpha}));
        DMatrixRMaj moments = new DMatrixRMaj(2, 2);
        double total = Arrays.stream(entrants.weight).sum();
        for (int i = 0; i < entrants.count; i++) {
            Matrices.addOuter(
                    moments, entrants.weight[i] / total, new double[] {equations.xi(i, point), equations.omega(i, point)
                    });
        }
        double quality = Math.sqrt(moments.get(0, 0));
        double cost = Math.sqrt(moments.get(1, 1));
        return Matrices.concat(point, new double[] {quality, cost, moments.get(0, 1) / (quality * cost)});
    }

    /** Its value is −∞ where the parameters could not have made the data. */
    Curvature at(double[] point) {
        if (!(-point[price] > entrants.leastAlpha()
                && point[size - 3] > 0
                && point[size - 2] > 0
                && Math.abs(point[size - 1]) < 1)) {
            Curvature impossible = new Curvature(size);
            impossible.add(Double.NEGATIVE_INFINITY);
            return impossible;
        }
        Curvature total = Curvature.sum(workers.blocks(entrants.count, BLOCK, (from, to) -> {
            Curvature part = new Curvature(size);
            IntStream.range(from, to).forEach(i -> add(i, point, part));
            return part;
        }));
        total.add(constant);
        return total;
    }

    double[] score(int i, double[] point) {
        Curvature own = new Curvature(size);
        add(i, point, own);
        return own.gradient();
    }

    /** The chain rule through a = ξ/σ, b = ω/σ and ρ. */
    private void add(int i, double[] point, Curvature sum) {
        int first = size - 3;
        int second = size - 2;
        int last = size - 1;
        double weight = entrants.weight[i];
        double alpha = -point[price];
        double rho = point[last];
        double rest = 1 - rho * rho;
        double a = equations.xi(i, point) / point[first];
        double b = equations.omega(i, point) / point[second];
        double derivative = equations.omegaDerivative(i, alpha);
        double curvature = derivative * (2 / alpha - derivative);
        double[] da = new double[size];
        double[] db = new double[size];
        for (int k = 0; k < price; k++) {
            da[k] = -equations.x[k][i] / point[first];
        }
        for (int k = 0; k < equations.w.length; k++) {
            db[price + 1 + k] = -equations.w[k][i] / point[second];
        }
        da[price] = -entrants.price[i] / point[first];
        db[price] = derivative / point[second];
        da[first] = -a / point[first];
        db[second] = -b / point[second];
        double byA = (rho * b - a) / rest;
        double byB = (rho * a - b) / rest;
        sum.add(weight
                * ((a * byA + b * byB) / 2
                        - Portable.log(point[first] * point[second] * Math.sqrt(rest) * entrants.cost(i, alpha))));
        double byARho = (b + 2 * rho * byA) / rest;
        double byBRho = (a + 2 * rho * byB) / rest;
        double[] gradient = sum.gradient();
        DMatrixRMaj information = sum.information();
        for (int k = 0; k < size; k++) {
            gradient[k] += weight * (byA * da[k] + byB * db[k]);
            for (int l = 0; l < size; l++) {
                information.add(k, l, weight * (da[k] * (da[l] - rho * db[l]) + db[k] * (db[l] - rho * da[l])) / rest);
            }
            addBothWays(information, k, first, weight * byA * da[k] / point[first]);
            addBothWays(information, k, second, weight * byB * db[k] / point[second]);
            addBothWays(information, k, last, -weight * (byARho * da[k] + byBRho * db[k]));
        }
        gradient[price] -= weight * derivative;
        information.add(price, price, weight * curvature * (1 - byB / point[second]));
        for (int k = first; k <= second; k++) {
            gradient[k] -= weight / point[k];
            information.add(k, k, -weight / (point[k] * point[k]));
        }
        gradient[last] += weight * (rho / rest + byA * byB);
        information.add(last, last, -weight * ((1 + rho * rho) / (rest * rest) + byARho * byB + byA * byBRho));
    }

    private static void addBothWays(DMatrixRMaj matrix, int k, int l, double term) {
        matrix.add(k, l, term);
        matrix.add(l, k, term);
    }
}
