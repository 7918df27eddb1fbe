package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A mixed logit's choice probabilities. They concern the population's tastes, so plain draws suit them. */
final class MixedPredictions {
    private static final int DRAWS = 1000;

    private final People people;
    private final RandomCoefficients spreads;
    private @Nullable TasteDraws made;

    /** Without draws, it makes its own when it first needs them. */
    MixedPredictions(People people, RandomCoefficients spreads, @Nullable TasteDraws draws) {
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
        double[] weights = new double[draws.filled(0)];
        SimulatedLikelihood mixer = new SimulatedLikelihood(spreads, point, weights.length);
        return (offer, sum) -> {
            for (int chunk = 0; chunk < draws.chunks(); chunk++) {
                int own = chunk;
                mixer.taste(d -> draws.of(people.keyOf(offer.situation()), d, own));
                Arrays.fill(weights, 0);
                Arrays.fill(weights, 0, draws.filled(chunk), 1.0 / draws.count());
                mixer.history.predict(offer, weights, sum);
            }
        };
    }

    /** Each person has tastes that are drawn once from the seed. */
    LogitForm.Predictor drawn(double[] point, long seed) {
        SimulatedLikelihood mixer = new SimulatedLikelihood(spreads, point, Lanes.STRIDE);
        double[] firstLane = new double[Lanes.STRIDE];
        firstLane[0] = 1;
        long key = Draws.of(seed, "own tastes").key();
        return (offer, sum) -> {
            Draws own = new Draws(Draws.bits(key, people.keyOf(offer.situation())));
            mixer.taste(d -> Arrays.copyOf(new double[] {spreads.shapes.get(d).draw(own.uniform(d))}, Lanes.STRIDE));

            mixer.history.predict(offer, firstLane, sum);
        };
    }
}
