package dev.marketloop.models.panel.estimate;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Renewal;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Optional;

/** A tick's effects are final once it ends, so its profiled likelihood adds to the others'. */
record PanelRenewal(PanelSpec spec, List<String> alternatives) implements Renewal {
    @Override
    public Renewal over(List<String> parameters) {
        return new PanelRenewal(spec, spec.alternatives(parameters));
    }

    @Override
    public Increment score(Data rows, double[] point, Workers workers) {
        Trips trips = new Trips(spec, rows, alternatives, workers);
        Table table = trips.table;
        for (int row = 0;
                !spec.cell().contains(Table.TICK) && table.hasRole(PanelSpec.PERIOD) && row < table.rows();
                row++) {
            if (!table.column(PanelSpec.PERIOD)
                    .text(row)
                    .equals(table.column(Table.TICK).text(row))) {
                throw table.refuse(
                        row,
                        "its period is not its tick, so its cell may go on in later ticks",
                        "Make the periods the ticks, or remove 'online'");
            }
        }
        PanelSample sample = new PanelSample(trips, PanelSample.Part.ALL, workers);
        return new Increment(Scores.independent(sample.keptTrips, PanelLikelihood.at(sample, point, workers)), null);
    }

    /** The incidental-parameter bias changes with the number of trips in a cell. */
    @Override
    public boolean wellSpecified() {
        return false;
    }

    @Override
    public Optional<Estimate> estimate(double[] point, Scores scores) {
        return Estimate.of(spec.names(alternatives), point, scores);
    }
}
