package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;

/** How the tastes of a {@link Kernel} are spread over the people of one design: not at all, at random, or in classes. */
public sealed interface LogitForm extends ChoiceLikelihood permits FixedTastes, MixedLogit, LatentClasses {
    /** With 0 draws, a mixed logit chooses them itself. */
    static LogitForm of(Variation variation, ChoiceDesign design, int draws, Workers workers) {
        Kernel kernel = Kernel.of(variation, design);
        return variation.mixed()
                ? new MixedLogit(kernel, variation.random(), variation.correlated(), draws, workers)
                : variation.classes() > 1
                        ? new LatentClasses(
                                kernel,
                                variation.classes(),
                                design.traits(variation.membership().names()))
                        : new FixedTastes(kernel);
    }

    /**
     * The change in a parameter that the data must be able to detect, for it to count as identified. NaN where utility is linear in it, as
     * its interval is then sound however wide.
     */
    double yardstick(int parameter, double value);

    /** Its parameters, with their ranges. */
    List<Slot> slots();

    double[] coordinates(Parameters parameters);

    /** The log likelihood alone, as accurately as a fit would have it. */
    default double value(double[] point, Workers workers) {
        return at(point, workers).value();
    }

    /** A first point for the start with this number. */
    double[] start(double[] logit, int number, Workers workers, Progress progress);

    /** How to search it under the options {@code start}, {@code hold} and {@code tie}. */
    RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options);

    /** The same distribution of choices in its standard labelling, as far as {@code allowed} lets the labels move. */
    default double[] relabelled(double[] point, Predicate<double[]> allowed) {
        return point;
    }

    /** The equivalent points under each rotation of the classes' labels, and each swap of two. */
    default List<double[]> relabellings(double[] point) {
        return List.of();
    }

    /** Why there is no maximum to search for, if the conditional logit's coefficients and their information show it. */
    default Optional<String> obstacle(double[] logit, Curvature top) {
        return Optional.empty();
    }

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

    /** Tastes by coefficient and lane, and each lane's probability. */
    record WeightedTastes(double[][] tastes, double[] weights) {}

    /** At any point near the anchor, and for one thread: the tastes of each of the {@link People}, given their choices. */
    default Function<double[], IntFunction<List<WeightedTastes>>> posteriors(double[] anchor, Workers workers) {
        throw new IllegalStateException("everybody has the same tastes");
    }

    interface Predictor {
        void add(Offer offer, Prediction sum);

        default Prediction of(Offer offer) {
            Prediction sum = new Prediction(offer);
            add(offer, sum);
            return sum;
        }
    }
}
