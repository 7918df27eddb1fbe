package dev.marketloop.models.choice.estimate;

import dev.marketloop.models.choice.data.MixingDistribution;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.ProposalShape;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;

/** Fits a {@link Proposal} to a person's posterior at one point. It is one thread's workspace. */
final class ProposalFitter {
    private static final int MOST_STEPS = 40;
    private static final double LONGEST = 3;

    /** The multiples of a step that are tried at once, one in each lane. */
    private static final double[] LENGTHS = {0, 4, 3, 2, 1.6, 1.3, 1, 0.8, 0.6, 0.4, 0.25, 0.15, 0.1, 0.03, 0.01, 1e-3};

    /** A posterior this near to the population, in log volume and in squared distance, is served better by plain draws. */
    private static final double SLIGHT = 0.25;

    private static final int MOST_ROUNDS = 5;

    /** The weight of the earlier proposal beside a sample's moments, in draws for each dimension. */
    private static final double DOUBT = 2;

    /** A proposal has settled when the log of its volume grows by less than this. */
    private static final double SETTLED = 0.12;

    private final RandomCoefficients spreads;
    private final DMatrixRMaj factor;
    private final ImportanceSampler line;
    private final ImportanceSampler pilot;
    private final int dimensions;
    private final ProposalShape tails;

    ProposalFitter(People people, RandomCoefficients spreads, double[] point, int pilotDraws) {
        this.spreads = spreads;
        factor = spreads.factor(point);
        line = new ImportanceSampler(people, spreads, point, LENGTHS.length);
        line.mixer.history.straighten();
        pilot = new ImportanceSampler(people, spreads, point, pilotDraws);
        dimensions = spreads.shapes.size();
        // A bounded taste levels off in its normal, which bends the posterior and draws it out.
        tails = spreads.shapes.stream().allMatch(MixingDistribution::gaussian)
                ? ProposalShape.HEAVY
                : ProposalShape.BROAD;
    }

    /** Laplace's approximation, and then the moments of samples from it. Those suit one who, say, never chose some brand. */
    Proposal fit(People.Person person, double[] guess, int[][] points) {
        Proposal proposal = atMode(person, guess);
        if (proposal.logVolume() > -SLIGHT && Matrices.dot(proposal.centre(), proposal.centre()) < SLIGHT) {
            return Proposal.population(dimensions);
        }
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double before = proposal.logVolume();
            // The keys differ from those of the replicates, so that the proposal is independent of their draws.
            long key = Draws.bits(person.key(), -2 - round);
            proposal = matched(person, proposal, new ImportanceSampler.Sample(points, pilot.mixer.ones.length, key));
            if (Math.abs(proposal.logVolume() - before) < SETTLED) {
                break;
            }
        }
        return proposal;
    }

    /** By Gauss-Newton steps, until one is within the posterior's own spread. */
    private Proposal atMode(People.Person person, double[] guess) {
        double[] mode = guess.clone();
        double[] step = new double[dimensions];
        PersonLikelihood history = line.mixer.history;
        for (int iteration = 1; ; iteration++) {
            int lane = highestAlong(person, mode, step);
            Arrays.setAll(mode, d -> line.normals[d][lane]);
            DMatrixRMaj information = new DMatrixRMaj(spreads.size, spreads.size);
            DMatrixRMaj slopes = new DMatrixRMaj(dimensions, spreads.size);
            double[] score = new double[spreads.size];
            for (int k = 0; k < spreads.size; k++) {
                score[k] = history.gradient[k][lane] * byIndex(k, lane);
                for (int l = 0; l <= k; l++) {
                    information.set(k, l, history.information[k][l][lane] * byIndex(k, lane) * byIndex(l, lane));
                    information.set(l, k, information.get(k, l));
                }
            }
            for (int d = 0; d < dimensions; d++) {
                double slope = byNormal(d, mode[d]);
                for (int k = 0; k < spreads.size; k++) {
                    slopes.set(d, k, factor.get(k, d) * slope);
                }
            }
            DMatrixRMaj covariance = covariance(slopes, information);
            double[] pull = Matrices.plus(Matrices.times(slopes, score), -1, mode);
            step = Matrices.times(covariance, pull);
            double left = Matrices.dot(step, pull);
            if (!Double.isFinite(left)) {
                return Proposal.population(dimensions);
            }
            if (left < 1 || iteration == MOST_STEPS) {
                return new Proposal(
                        left < 1 ? Matrices.plus(mode, 1, step) : mode,
                        root(covariance),
                        tails,
                        drift(slopes, information));
            }
            step = Matrices.times(Math.min(1, LONGEST / Math.sqrt(Matrices.dot(step, step))), step);
        }
    }

    /** The lane of the multiple of a step at which the posterior is highest. */
    private int highestAlong(People.Person person, double[] from, double[] step) {
        SimulatedLikelihood.Source multiples = line.new Normals(LENGTHS.length, null) {
            @Override
            void place(int chunk, double[] logs) {
                Arrays.fill(logs, 0);
                for (int d = 0; d < dimensions; d++) {
                    Arrays.fill(line.normals[d], from[d]);
                    Lanes.addRow(line.normals[d], step[d], LENGTHS);
                }
            }
        };
        line.mixer.weigh(person, multiples, 0, true);
        line.mixer.history.settle();
        double[] logs = line.mixer.history.logs;
        int best = 0;
        for (int i = 1; i < logs.length; i++) {
            best = logs[i] > logs[best] ? i : best;
        }
        return best;
    }

    /** A coefficient's derivative by its index. */
    private double byIndex(int k, int lane) {
        return spreads.sign[k] == 0 ? 1 : line.mixer.history.tastes[k][lane];
    }

    /** A draw's derivative by its normal. */
    private double byNormal(int d, double normal) {
        MixingDistribution shape = spreads.shapes.get(d);
        if (shape.gaussian()) {
            return 1;
        }
        return Normal.density(normal)
                / (shape == MixingDistribution.UNIFORM ? 0.5 : Math.sqrt(2 * Normal.cdf(-Math.abs(normal))));
    }

    private DMatrixRMaj covariance(DMatrixRMaj slopes, DMatrixRMaj information) {
        DMatrixRMaj covariance = CommonOps_DDRM.identity(dimensions);
        CommonOps_DDRM.addEquals(covariance, Matrices.sandwich(slopes, information));
        CommonOps_DDRM.invert(covariance);
        return covariance;
    }

    /** Bounded draws stay put, as a linear move would take them beyond their ends. */
    private DMatrixRMaj drift(DMatrixRMaj slopes, DMatrixRMaj information) {
        for (int d = 0; d < dimensions; d++) {
            if (!spreads.shapes.get(d).gaussian()) {
                Arrays.fill(slopes.data, d * spreads.size, (d + 1) * spreads.size, 0);
            }
        }
        return CommonOps_DDRM.mult(
                -1, covariance(slopes, information), CommonOps_DDRM.mult(slopes, information, null), null);
    }

    private Proposal matched(People.Person person, Proposal earlier, ImportanceSampler.Sample sample) {
        pilot.mixer.weigh(person, pilot.source(earlier, null, sample), 0, false);
        double[] weights = pilot.mixer.weights;
        double total = Lanes.dot(weights, pilot.mixer.ones);
        double effective = total * total / Lanes.dot(weights, weights);
        if (!Double.isFinite(effective)) {
            return earlier;
        }
        double trust = effective / (effective + DOUBT * dimensions);
        double[] centre = new double[dimensions];
        DMatrixRMaj covariance = CommonOps_DDRM.multTransB(earlier.root(), earlier.root(), null);
        double[] weighted = new double[weights.length];
        for (int d = 0; d < dimensions; d++) {
            double mean = Lanes.dot(weights, pilot.normals[d]) / total;
            centre[d] = trust * mean + (1 - trust) * earlier.centre()[d];
            Lanes.addRow(pilot.normals[d], -mean, pilot.mixer.ones);
            Lanes.multiply(weighted, pilot.normals[d], weights);
            for (int e = 0; e <= d; e++) {
                double moment = Lanes.dot(weighted, pilot.normals[e]) / total;
                covariance.set(d, e, trust * moment + (1 - trust) * covariance.get(d, e));
                covariance.set(e, d, covariance.get(d, e));
            }
        }
        return new Proposal(centre, root(covariance), earlier.shape(), earlier.drift());
    }

    private static DMatrixRMaj root(DMatrixRMaj covariance) {
        DMatrixRMaj root = covariance.copy();
        return new CholeskyDecompositionInner_DDRM(true).decompose(root) ? root : CommonOps_DDRM.identity(root.numRows);
    }
}
