package dev.marketloop.models.shares;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.ShareInversion;
import dev.marketloop.econometrics.gmm.LinearEquation;
import dev.marketloop.econometrics.gmm.MomentBlock;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Demand's block of moments, with its exact Jacobian and Hessian. Each inversion starts from the last one's δ. */
final class DemandMoments {
    private static final int BLOCK = 8;

    private final SharesProducts products;
    private final LinearEquation equation;
    private final Workers workers;

    /** The number of linear parameters, which come before θ. */
    private final int linear;

    private @Nullable Inverted last;

    DemandMoments(SharesProducts products, LinearEquation equation, Workers workers) {
        this.products = products;
        this.equation = equation;
        this.workers = workers;
        linear = products.terms.linear().size();
    }

    /** The δ that gives the shares at one θ. */
    final class Inverted {
        final double[] theta;
        final double[] delta;
        private double[][] jacobian = new double[0][];

        private Inverted(double[] theta, double[] delta) {
            this.theta = theta;
            this.delta = delta;
        }

        List<MomentBlock> blocks() {
            return List.of(new MomentBlock.Residuals(equation, delta, k -> derivative(k - linear), this::hessian));
        }

        /** ∂δ/∂θ for one taste. */
        double[] derivative(int taste) {
            if (jacobian.length == 0) {
                hessian(new double[delta.length]);
            }
            return jacobian[taste];
        }

        /** The Hessian of weights'δ in all the parameters. The same pass over the agents gives the Jacobian. */
        private DMatrixRMaj hessian(double[] weights) {
            int count = theta.length;
            double[][] columns = new double[count][delta.length];
            double[] total = workers
                    .blocks(products.markets.size(), BLOCK, (from, to) -> {
                        double[] sum = new double[count * count];
                        for (SharesMarket market : products.markets.subList(from, to)) {
                            DeltaDerivatives moves =
                                    new DeltaDerivatives(market, theta, Matrices.pick(delta, market.rows()));
                            for (int t = 0; t < count; t++) {
                                market.put(moves.jacobian[t], columns[t]);
                            }
                            sum = Matrices.plus(sum, 1, moves.hessian(Matrices.pick(weights, market.rows())));
                        }
                        return sum;
                    })
                    .stream()
                    .reduce((a, b) -> Matrices.plus(a, 1, b))
                    .orElseThrow();
            jacobian = columns;
            if (Double.isFinite(Matrices.largest(total))) {
                last = this;
            }
            DMatrixRMaj hessian = new DMatrixRMaj(linear + count, linear + count);
            CommonOps_DDRM.insert(DMatrixRMaj.wrap(count, count, total), hessian, linear, linear);
            return hessian;
        }

        /** How δ changes when the shares are summed over other agents; NaN where they cannot be inverted. */
        double[] shift(Agents others) {
            double[] shift = new double[delta.length];
            Arrays.fill(shift, Double.NaN);
            workers.map(products.markets.size(), m -> {
                SharesMarket market = products.markets.get(m).with(others);
                double[] own = Matrices.pick(delta, market.rows());
                Optional<double[]> found = products.inversion(market, theta).from(own);
                found.ifPresent(moved -> market.put(Matrices.plus(moved, -1, own), shift));
                return found;
            });
            return shift;
        }

        /** One market's δ at another θ, to first order. */
        private double[] extrapolate(SharesMarket market, double[] other) {
            double[] guess = Matrices.pick(delta, market.rows());
            for (int t = 0; t < theta.length; t++) {
                guess = Matrices.plus(guess, other[t] - theta[t], Matrices.pick(jacobian[t], market.rows()));
            }
            return guess;
        }
    }

    /** At these values of all the parameters. Empty if some market cannot be inverted. */
    Optional<Inverted> at(double[] values) {
        double[] theta = Arrays.copyOfRange(values, linear, values.length);
        Inverted before = last;
        if (theta.length == 0) {
            return Optional.of(new Inverted(theta, products.logOdds));
        }
        if (before != null && Arrays.equals(before.theta, theta)) {
            return Optional.of(before);
        }
        double[] delta = new double[products.table.rows()];
        List<Boolean> solved = workers.blocks(products.markets.size(), BLOCK, (from, to) -> {
            for (SharesMarket market : products.markets.subList(from, to)) {
                ShareInversion inversion = products.inversion(market, theta);
                Optional<double[]> found = Optional.ofNullable(before)
                        .flatMap(near -> inversion.from(near.extrapolate(market, theta)))
                        .or(() -> inversion.fromLogit(Matrices.pick(products.logOdds, market.rows())));
                if (found.isEmpty()) {
                    return false;
                }
                market.put(found.get(), delta);
            }
            return true;
        });
        return solved.contains(false) ? Optional.empty() : Optional.of(new Inverted(theta, delta));
    }
}
