package dev.marketloop.models.industry.estimate;

import dev.marketloop.models.industry.data.Sample;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.Shocks;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** First guesses at the chances of operating: for each firm, a logit on a constant, every firm's status and the state columns. */
final class FirstStageLogit {
    /** The precision of a weak prior on each coefficient, so that a firm which never exits still has a maximum. */
    private static final double RIDGE = 0.01;

    private final Sample sample;
    private final DynamicGame game;

    /** By state; each lies between −1 and 1. */
    private final double[][] regressors;

    /** By firm. */
    private final DMatrixRMaj[] information;

    /** By cell. */
    private final double[] chances;

    FirstStageLogit(Sample sample) {
        this.sample = sample;
        game = sample.game;
        regressors = IntStream.range(0, game.states).mapToObj(this::regressors).toArray(double[][]::new);
        information = new DMatrixRMaj[game.firms];
        chances = new double[game.cells];
        for (int j = 0; j < game.firms; j++) {
            int first = j * game.states;
            var end = Newton.maximise(point -> likelihood(first, point), new double[regressors[0].length], null);
            information[j] = end.curvature().information();
            for (int state = 0; state < game.states; state++) {
                chances[first + state] = Shocks.LOGIT.chance(Matrices.dot(regressors[state], end.point()));
            }
        }
    }

    private double[] regressors(int state) {
        double[] row = new double[1 + game.firms + game.columns.size()];
        row[0] = 1;
        for (int j = 0; j < game.firms; j++) {
            row[1 + j] = game.isIn(j, state) ? 1 : -1;
        }
        for (int c = 0; c < game.columns.size(); c++) {
            var range = Arrays.stream(game.columns.get(c).levels()).summaryStatistics();
            double width = range.getMax() - range.getMin();
            row[1 + game.firms + c] =
                    width == 0 ? 0 : 2 * (game.value(c, state / game.profiles) - range.getMin()) / width - 1;
        }
        return row;
    }

    private Curvature likelihood(int first, double[] point) {
        Curvature sum = Curvature.of(-RIDGE * Matrices.dot(point, point) / 2, Matrices.times(-RIDGE, point));
        IntStream.range(0, point.length).forEach(k -> sum.information().add(k, k, RIDGE));
        for (int state = 0; state < game.states; state++) {
            double[] row = regressors[state];
            PseudoLikelihood.add(
                    sum,
                    Shocks.LOGIT,
                    sample.in[first + state],
                    sample.out[first + state],
                    Matrices.dot(row, point),
                    row);
        }
        return sum;
    }

    /** By cell. Start 0 is the logit, start 1 the frequencies with one more choice from the logit, and the rest are scattered about it. */
    double[] indexes(int start) {
        double[] indexes = new double[game.cells];
        Arrays.setAll(
                indexes,
                cell -> game.shocks.index(
                        start == 1
                                ? (sample.in[cell] + chances[cell]) / (sample.in[cell] + sample.out[cell] + 1)
                                : chances[cell]));
        return start < 2 ? indexes : Matrices.plus(indexes, 0.25, Equilibria.scattered(game, start));
    }

    /** For a statistic with these slopes in the logit's indexes: by cell, how one more decision to operate moves it. */
    double[] influence(double[] slopes) {
        double[] indexes = indexes(0);
        double[] influence = new double[game.cells];
        for (int j = 0; j < game.firms; j++) {
            double[] byCoefficient = new double[regressors[0].length];
            for (int state = 0; state < game.states; state++) {
                int cell = j * game.states + state;
                double stretch = chances[cell] * (1 - chances[cell]) / game.shocks.density(indexes[cell]);
                byCoefficient = Matrices.plus(byCoefficient, slopes[cell] * stretch, regressors[state]);
            }
            double[] solved = Matrices.times(Matrices.inverse(information[j]).orElseThrow(), byCoefficient);
            for (int state = 0; state < game.states; state++) {
                influence[j * game.states + state] = Matrices.dot(regressors[state], solved);
            }
        }
        return influence;
    }
}
