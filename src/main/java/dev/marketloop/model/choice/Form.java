package dev.marketloop.model.choice;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A logit whose likelihood need not be concave, over one design. It is searched in coordinates of its own. */
sealed interface Form permits NestedLogit, MixedLogit, LatentClasses {
    /** Of the parameters as users see them. */
    List<String> names();

    double[] coordinates(Parameters parameters);

    double[] reported(double[] point);

    /** The parameter that a coordinate stands for, in messages. */
    default String nameOf(int coordinate) {
        return names().get(coordinate);
    }

    /** Why there is no top to search for, if the conditional logit's coefficients and their information show it. */
    default Optional<String> hopeless(double[] logit, Curvature top) {
        return Optional.empty();
    }

    /** The parameter that has run to the edge of its range where a search ended, and what to do. */
    default Optional<String> atEdge(double[] point, boolean converged) {
        return Optional.empty();
    }

    Curvature at(double[] point, Workers workers);

    /** Hands over the score of each independent observation. */
    void scores(double[] point, Scored each);

    /** Where each start ends. {@code logit} are the conditional logit's coefficients. */
    List<Optimum> search(double[] logit, int starts, Workers workers, Progress progress);

    /** The estimate with the statistics and warnings that belong to this form. */
    Estimate annotated(Estimate estimate, double[] point, Workers workers);

    /** For one thread. Tastes are integrated over. */
    Predictor predictor(double[] point);

    /** For one thread. Each person has tastes that are drawn once from the seed. */
    default Predictor drawn(double[] point, long seed) {
        return predictor(point);
    }

    /** A row for each person, with the mean of their tastes given their choices. */
    default Table individuals(double[] point, Workers workers) {
        throw new IllegalStateException("everybody has the same tastes");
    }

    interface Scored {
        /** {@code count} observations, which consist of these situations of the design, each have this weighted score. */
        void accept(int[] situations, double count, double[] score);
    }

    interface Predictor {
        /**
         * The probabilities of a situation's entries, if they had these columns.
         *
         * @param pushes a change in each entry's columns; null if no response is wanted
         * @param response filled at [j][k] with the derivative of j's probability along k's push
         */
        double[] chances(int situation, double[][] columns, double @Nullable [][] pushes, double[][] response);
    }
}
