package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A mixed logit's choice probabilities. They concern the population's tastes, so plain draws suit them. */
final class MixedPredictions {
    private static final int DRAWS = 1000;

    private final DifferencedDesign gaps;
    private final People people;
    private final RandomCoefficients spreads;
    private @Nullable TasteDraws made;

    /** Without draws, it makes its own when it first needs them. */
    MixedPredictions(DifferencedDesign gaps, People people, RandomCoefficients spreads, @Nullable TasteDraws draws) {
        this.gaps = gaps;
        this.people = people;
        this.spreads = spreads;
        made = draws;
    }

    private synchronized TasteDraws draws() {
        if (made == null) {
            made = new TasteDraws(spreads.shapes, DRAWS, 1, Workers.ALONE);
        }
        return made;
    }

    LogitForm.Predictor integrated(double[] point) {
        TasteDraws draws = draws();
        SimulatedLikelihood mixer = new SimulatedLikelihood(gaps, people, spreads, point, TasteDraws.WIDTH);
        double[] weights = new double[TasteDraws.WIDTH];
        return (s, columns, columnChanges, response) -> {
            double[] probabilities = new double[columns.length];
            for (int chunk = 0; chunk < draws.chunks(); chunk++) {
                int own = chunk;
                mixer.taste(d -> draws.of(people.keyOf(s), d, own));
                Arrays.fill(weights, 0);
                Arrays.fill(weights, 0, draws.filled(chunk), 1.0 / draws.count());
                mixer.history.predict(columns, columnChanges, weights, probabilities, response);
            }
            return probabilities;
        };
    }

    /** Each person has tastes that are drawn once from the seed. */
    LogitForm.Predictor drawn(double[] point, long seed) {
        SimulatedLikelihood mixer = new SimulatedLikelihood(gaps, people, spreads, point, Lanes.STRIDE);
        double[] firstLane = new double[Lanes.STRIDE];
        firstLane[0] = 1;
        long key = Draws.of(seed, "own tastes").key();
        return (s, columns, columnChanges, response) -> {
            Draws own = new Draws(Draws.bits(key, people.keyOf(s)));
            mixer.taste(d -> Arrays.copyOf(new double[] {spreads.shapes.get(d).draw(own.uniform(d))}, Lanes.STRIDE));
            double[] probabilities = new double[columns.length];
            mixer.history.predict(columns, columnChanges, firstLane, probabilities, response);
            return probabilities;
        };
    }
}
