package dev.marketloop.models.panel.question;

import dev.marketloop.model.Value;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.estimate.PanelEstimator;
import java.util.stream.IntStream;

/** A question about the table {@code trips}, which {@code solve} may take from the simulation. */
interface TripsQuestion extends DataQuestion {
    PanelSpec spec();

    default PanelSample sample(Inquiry inquiry) {
        Trips trips = new Trips(spec(), inquiry.data().get(), spec().listed(), inquiry.workers());
        trips.checkUsable();
        if (trips.alternatives.size() < 2) {
            throw trips.table.refuse(
                    "every trip has the same choice", "Add trips with another, or check the column 'choice'");
        }
        return new PanelSample(trips, PanelSample.Part.ALL, inquiry.workers());
    }

    static PanelEstimator estimator(Inquiry inquiry) {
        return (PanelEstimator) inquiry.estimator();
    }

    /** {@code numbers} are by point and then by alternative. */
    static Value curves(Trips trips, double[] numbers) {
        int count = trips.alternatives.size();
        return Value.named(
                trips.alternatives,
                j -> Value.list(IntStream.range(0, numbers.length / count)
                        .mapToDouble(i -> numbers[i * count + j])
                        .toArray()));
    }

    static Value.Fields byAlternative(Trips trips, double[] values) {
        return Value.named(trips.alternatives.subList(0, values.length), values);
    }
}
