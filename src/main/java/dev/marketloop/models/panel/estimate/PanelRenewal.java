package dev.marketloop.models.panel.estimate;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Renewal;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Optional;

/** A tick's effects are final once it ends, so its conditional or profile likelihood adds to the others'. */
record PanelRenewal(PanelSpec spec, List<String> alternatives, boolean conditional) implements Renewal {
    private static final String NO_ALLOWANCE =
            "With T trips a cell, a corrected probit may still be off by about 1/T² of"
                    + " its slopes. A full fit's intervals allow for that, and these updated ones do not.";

    @Override
    public Renewal over(List<String> parameters) {
        return new PanelRenewal(spec, spec.alternatives(parameters), conditional);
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
        Curvature likelihood = conditional
                ? ConditionalLikelihood.at(sample, point, ConditionalLikelihood.FEW_STATES, workers)
                : PanelLikelihood.at(sample, point, workers);
        if (correctedProbit()) {
            // It solves an equation, and has no objective.
            likelihood.add(Double.NaN);
        }
        return new Increment(Scores.independent(sample.keptTrips, likelihood), null);
    }

    /** The profile likelihood's bias changes with the number of trips in a cell. */
    @Override
    public boolean wellSpecified() {
        return conditional;
    }

    @Override
    public Optional<Estimate> estimate(double[] point, Scores scores) {
        return Estimate.of(spec.names(alternatives), point, scores)
                .map(estimate -> correctedProbit() ? estimate.withWarnings(List.of(NO_ALLOWANCE)) : estimate);
    }

    private boolean correctedProbit() {
        return conditional && spec.probit();
    }
}
