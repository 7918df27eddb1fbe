package dev.marketloop.models.choice.estimate;

import static dev.marketloop.models.choice.estimate.PersonLikelihood.addRow;
import static dev.marketloop.numeric.linalg.Lanes.multiply;

import dev.marketloop.models.choice.data.MixingDistribution;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * One person's likelihood, as an integral over the standard normals behind their tastes, with draws from a {@link Proposal} that
 * follow the parameters by a {@link Drift}. It is one thread's workspace.
 */
final class ImportanceSampler {
    final SimulatedLikelihood mixer;

    /** By dimension and lane: the last chunk's draws, which are the normals themselves unless the taste is bounded. */
    final double[][] draws;

    /** The normals behind them, before any drift. */
    final double[][] normals;

    private final RandomCoefficients spreads;
    private final DMatrixRMaj factor;
    private final int size;
    private final int dimensions;
    private final double[] logWeights;
    private final double[] work;
    private final double[][] unmoved;
    private final double[][] gradient;
    private final double[][][] half;
    private final double[] factors;
    private final double[][] rows;

    ImportanceSampler(People people, RandomCoefficients spreads, double[] point, int width) {
        this.spreads = spreads;
        mixer = new SimulatedLikelihood(spreads, point, width);
        factor = spreads.factor(point);
        size = spreads.size;
        dimensions = spreads.shapes.size();
        logWeights = new double[width];
        work = new double[width];
        normals = new double[dimensions][width];
        draws = new double[dimensions][width];
        unmoved = new double[dimensions][];
        Arrays.setAll(unmoved, d -> spreads.shapes.get(d).gaussian() ? normals[d] : draws[d]);
        gradient = new double[size][width];
        half = new double[people.panel ? size : 0][size][width];
        factors = new double[size + dimensions];
        rows = new double[factors.length][];
    }

    /** The first {@code count} of the points, shifted by a key. */
    record Sample(int[][] points, int count, long key) {}

    Curvature person(
            People.Person person, Proposal proposal, @Nullable Drift drift, Sample sample, boolean derivatives) {
        Curvature own = mixer.person(person, source(proposal, drift, sample), derivatives);
        if (drift != null) {
            drift.addVolume(own, spreads);
        }
        return own;
    }

    SimulatedLikelihood.Source source(Proposal proposal, @Nullable Drift drift, Sample sample) {
        double constant = proposal.logVolume() - dimensions * Normal.LOG_ROOT_TWO_PI;
        return new Normals(sample.count(), drift) {
            @Override
            void place(int chunk, double[] logs) {
                Lanes.fill(logs, constant);
                for (int d = 0; d < dimensions; d++) {
                    Lanes.fill(normals[d], proposal.centre()[d]);
                }
                for (int e = 0; e < dimensions; e++) {
                    int shift = (int) Draws.bits(sample.key(), e);
                    proposal.shape().fill(sample.points()[e], chunk * work.length, shift, work, logs);
                    for (int d = e; d < dimensions; d++) {
                        addRow(normals[d], proposal.root().get(d, e), work);
                    }
                }
            }
        };
    }

    /** Draws that come from {@link #normals}, weighted by their density. */
    abstract class Normals implements SimulatedLikelihood.Source {
        private final int count;
        private final @Nullable Drift drift;

        Normals(int count, @Nullable Drift drift) {
            this.count = count;
            this.drift = drift;
        }

        /** Fills the normals, and the logs of the weights that they have besides. */
        abstract void place(int chunk, double[] logs);

        @Override
        public int count() {
            return count;
        }

        @Override
        public double[][] chunk(People.Person person, int chunk) {
            place(chunk, logWeights);
            for (int d = 0; d < dimensions; d++) {
                MixingDistribution shape = spreads.shapes.get(d);
                for (int i = 0; !shape.gaussian() && i < work.length; i++) {
                    draws[d][i] = shape.draw(Normal.cdf(normals[d][i]));
                }
            }
            for (int d = 0; d < dimensions; d++) {
                double[] normal = normals[d];
                if (spreads.shapes.get(d).gaussian() && drift != null) {
                    normal = draws[d];
                    System.arraycopy(drift.stretch().data, d * dimensions, factors, 0, dimensions);
                    Lanes.combine(normal, drift.offset()[d], factors, unmoved, dimensions);
                }
                Lanes.addProduct(logWeights, -0.5, normal, normal);
            }
            return drift == null ? unmoved : draws;
        }

        @Override
        public void reweigh(double[] logs) {
            Lanes.addRow(logs, 1, logWeights);
        }

        @Override
        public boolean follow(double[] second) {
            if (drift != null) {
                byIndices();
                withDrift(drift.velocity());
                addBending(drift.velocity(), second);
            }
            return drift != null;
        }
    }

    /** Turns the history's derivatives by the coefficients into those by their indices. */
    private void byIndices() {
        PersonLikelihood history = mixer.history;
        for (int k = 0; k < size; k++) {
            if (spreads.sign[k] != 0) {
                multiply(history.gradient[k], history.gradient[k], history.tastes[k]);
                multiply(information(k, k), information(k, k), history.tastes[k]);
                for (int l = 0; l < size; l++) {
                    multiply(information(k, l), information(k, l), history.tastes[k]);
                }
                addRow(information(k, k), -1, history.gradient[k]);
            }
        }
    }

    /** And those into the derivatives of the likelihood times the normals' density, when the draws answer a push to an index. */
    private void withDrift(DMatrixRMaj velocity) {
        double[][] own = mixer.history.gradient;
        DMatrixRMaj response = CommonOps_DDRM.identity(size);
        CommonOps_DDRM.multAdd(factor, velocity, response);
        DMatrixRMaj prior = CommonOps_DDRM.multTransA(velocity, velocity, null);
        for (int k = 0; k < size; k++) {
            combine(gradient[k], 0, response, k, own);
            for (int d = 0; d < dimensions; d++) {
                addRow(gradient[k], -velocity.get(d, k), draws[d]);
            }
        }
        double[][] column = new double[size][];
        for (int l = 0; l < size; l++) {
            System.arraycopy(gradient[l], 0, own[l], 0, work.length);
            for (int j = 0; j < size; j++) {
                column[j] = information(j, l);
            }
            for (int k = 0; k < size; k++) {
                combine(half[k][l], 0, response, k, column);
            }
        }
        for (int k = 0; k < size; k++) {
            for (int l = 0; l <= k; l++) {
                combine(information(k, l), prior.get(k, l), response, l, half[k]);
            }
        }
    }

    /** A constant, and the rows times one column of a matrix. */
    private void combine(double[] into, double constant, DMatrixRMaj matrix, int column, double[][] from) {
        int used = 0;
        for (int j = 0; j < size; j++) {
            factors[used] = matrix.get(j, column);
            rows[used] = from[j];
            used += factors[used] == 0 ? 0 : 1;
        }
        Lanes.combine(into, constant, factors, rows, used);
    }

    /** A spread multiplies a draw, which itself moves with every other coordinate. */
    private void addBending(DMatrixRMaj velocity, double[] second) {
        double[][] sums = new double[size][1 + dimensions];
        for (int k = 0; k < size; k++) {
            multiply(work, mixer.history.gradient[k], mixer.weights);
            for (int d = -1; spreads.varies[k] && d < dimensions; d++) {
                sums[k][1 + d] = Lanes.dot(work, d < 0 ? mixer.ones : draws[d]);
            }
        }
        int count = spreads.names.size();
        for (int p = size; p < count; p++) {
            for (int q = 0; q < count; q++) {
                double term = velocity.get(spreads.dimension[p], spreads.coefficient[q])
                        * sums[spreads.coefficient[p]][1 + spreads.dimension[q]];
                second[p * count + q] += term;
                second[q * count + p] += term;
            }
        }
    }

    private double[] information(int k, int l) {
        return mixer.history.information(k, l);
    }
}
