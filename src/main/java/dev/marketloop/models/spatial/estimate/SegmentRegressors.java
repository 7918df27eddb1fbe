package dev.marketloop.models.spatial.estimate;

import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.Origins;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.models.spatial.data.SpatialParameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * The options' columns as one segment at a time sees them. A segment has a single distance, so its vectors are short
 * however many groups there are: that distance first, and then the shared terms.
 */
final class SegmentRegressors {
    final double[] mean;

    /** The derivatives of the firm's probability, of Pᴬ and of Pᴼ. */
    final double[] ownGradient;

    final double[] rivalGradient;
    final double[] outsideGradient;

    private final ChoiceSets scene;
    private final Origins.Reach[] reaches;
    private final int own;
    private final int domestic;

    /** Where each short column stands among all the terms. */
    private final int[] term;

    private final double[][] values;
    private final double[][] centred;
    private final double[] probabilities;
    private final double[] weights;
    private final double[] weighted;

    SegmentRegressors(ChoiceSets scene) {
        this.scene = scene;
        SpatialParameters terms = scene.terms();
        int skipped = terms.price() - 1;
        int size = terms.size() - skipped;
        int options = scene.options();
        reaches = scene.reaches();
        own = scene.ownSites();
        domestic = terms.countries() ? terms.domestic() - skipped : -1;
        term = IntStream.range(skipped, terms.size()).toArray();
        values = new double[size][options];
        centred = new double[size][options];
        mean = new double[size];
        ownGradient = new double[size];
        rivalGradient = new double[size];
        outsideGradient = new double[size];
        probabilities = new double[options];
        weights = new double[options];
        weighted = new double[options];
        for (int j = 0; j < options - 1; j++) {
            Site site = scene.sites().get(j);
            values[1][j] = site.price();
            for (int k = 0; k < site.covariates().length; k++) {
                values[2 + k][j] = site.covariates()[k];
            }
            values[size - 3][j] = site.own() ? 0 : 1;
        }
        values[size - 2][options - 1] = 1;
        values[size - 1][options - 1] = Portable.log(scene.tick());
    }

    int size() {
        return term.length;
    }

    /** Turns to a segment, and measures its columns from their means. */
    void centre(int segment, SiteProbabilities choices) {
        int origin = scene.origin()[segment];
        int last = reaches.length;
        term[0] = scene.group()[segment];
        for (int j = 0; j < last; j++) {
            values[0][j] = reaches[j].distance()[origin];
            if (domestic >= 0) {
                values[domestic][j] = reaches[j].domestic()[origin] ? 1 : 0;
            }
        }
        System.arraycopy(
                choices.probabilities(), segment * probabilities.length, probabilities, 0, probabilities.length);
        for (int k = 0; k < term.length; k++) {
            double[] column = values[k];
            double[] gaps = centred[k];
            double centre = Matrices.dot(probabilities, column);
            for (int j = 0; j < gaps.length; j++) {
                gaps[j] = column[j] - centre;
            }
            mean[k] = centre;
            ownGradient[k] = derivative(gaps, 0, own);
            rivalGradient[k] = derivative(gaps, own, last);
            outsideGradient[k] = probabilities[last] * gaps[last];
        }
    }

    private double derivative(double[] gaps, int from, int to) {
        double sum = 0;
        for (int j = from; j < to; j++) {
            sum += probabilities[j] * gaps[j];
        }
        return sum;
    }

    /** Adds one option's x − x̄ to a vector over all the terms. */
    void addOption(double[] sum, int option) {
        for (int k = 0; k < term.length; k++) {
            sum[term[k]] += centred[k][option];
        }
    }

    /** Adds a short vector to one over all the terms. */
    void add(double[] sum, double weight, double[] vector) {
        for (int k = 0; k < term.length; k++) {
            sum[term[k]] += weight * vector[k];
        }
    }

    /** Adds Σ weight·P·(x − x̄)(x − x̄)' to a lower triangle, with a weight for each kind of option. */
    void addCovariance(DMatrixRMaj sum, double ownWeight, double rivalWeight, double outsideWeight) {
        for (int j = 0; j < probabilities.length; j++) {
            weights[j] = probabilities[j] * (j < own ? ownWeight : j < reaches.length ? rivalWeight : outsideWeight);
        }
        for (int k = 0; k < term.length; k++) {
            double[] gaps = centred[k];
            for (int j = 0; j < weights.length; j++) {
                weighted[j] = weights[j] * gaps[j];
            }
            for (int l = 0; l <= k; l++) {
                sum.data[term[k] * sum.numCols + term[l]] += Matrices.dot(weighted, centred[l]);
            }
        }
    }

    /** Adds weight·vv' to a lower triangle. */
    void addOuter(DMatrixRMaj sum, double weight, double[] vector) {
        for (int k = 0; k < term.length; k++) {
            for (int l = 0; l <= k; l++) {
                sum.data[term[k] * sum.numCols + term[l]] += weight * vector[k] * vector[l];
            }
        }
    }

    /** Copies a lower triangle to the upper. */
    static void mirror(DMatrixRMaj matrix) {
        for (int k = 0; k < matrix.numRows; k++) {
            for (int l = 0; l < k; l++) {
                matrix.set(l, k, matrix.get(k, l));
            }
        }
    }
}
