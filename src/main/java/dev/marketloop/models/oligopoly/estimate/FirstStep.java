package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import org.ejml.dense.row.CommonOps_DDRM;

/** Demand, for an estimator that holds all the rows. Call {@link #fit} first. A point begins with this step's parameters. */
interface FirstStep {
    static FirstStep of(OligopolySample sample, Equations equations, Workers workers) {
        return equations.instruments().isEmpty()
                ? new Logit(sample, new DemandStep(sample, equations, true), workers)
                : new InstrumentedDemand(sample, equations, workers);
    }

    StepResult fit(ParameterLayout layout);

    /** A newcomer's utility from each active offer at its price, near the estimate. */
    double[] utilities(double[] point);

    /** Independent sources of error in the {@link #utilities}, each as its effect on every offer; none if they follow from the point. */
    double[][] noise();

    void addScores(double[] point, CellScores scores);

    /** The log likelihood. */
    double objective(double[] point);

    /** With this step's statistics and warnings. {@code clusters} are by row of offers. */
    Estimate described(Estimate estimate, int[] clusters);

    /** The likelihood of the default step 1. */
    record Logit(OligopolySample sample, DemandStep demand, Workers workers) implements FirstStep {
        @Override
        public StepResult fit(ParameterLayout layout) {
            return StepResult.of(
                    layout.maximiseConcave(
                            at -> demand.logit.at(at, workers),
                            demand.logit.spreads(workers),
                            layout.hasStart() ? layout.start(layout.values(new double[layout.size()])) : null),
                    layout.names());
        }

        @Override
        public double[] utilities(double[] point) {
            double[] utilities = new double[sample.active.length];
            Arrays.setAll(
                    utilities,
                    row -> Matrices.index(demand.columns, row, point, 0)
                            + point[demand.columns.length] * sample.price[row]);
            return utilities;
        }

        @Override
        public double[][] noise() {
            return new double[0][];
        }

        @Override
        public void addScores(double[] point, CellScores scores) {
            int size = demand.logit.size();
            double[] own = Arrays.copyOf(point, size);
            CommonOps_DDRM.insert(demand.logit.at(own, workers).information(), scores.information, 0, 0);
            double[] each = demand.logit.scores(own);
            for (int cell = 0; cell < sample.cells.count(); cell++) {
                for (int i = 0; i < sample.moves.size(cell); i++) {
                    int row = sample.moves.row(cell, i);
                    for (int k = 0; demand.alternative[row] >= 0 && k < size; k++) {
                        scores.addToCell(cell, k, sample.count[row] * each[demand.alternative[row] * size + k]);
                    }
                }
            }
        }

        @Override
        public double objective(double[] point) {
            return demand.logit
                    .at(Arrays.copyOf(point, demand.logit.size()), workers)
                    .value();
        }

        @Override
        public Estimate described(Estimate estimate, int[] clusters) {
            return estimate;
        }
    }
}
