package dev.marketloop.models.panel.question;

import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The question {@code effects}, which writes every fixed effect to a file. */
public record FixedEffectsQuestion(PanelSpec spec, Setting keys) implements TripsQuestion {
    public FixedEffectsQuestion {
        keys.get("to").text();
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        PanelSample sample = sample(inquiry);
        return Answer.of(Value.fields()
                .with("file", keys.get("to").text())
                .withCount("cells", sample.trips.cells)
                .withCount("effects", sample.effects.length));
    }

    /** A row for each cell and each alternative that it chooses. The others have an effect of minus infinity. */
    @Override
    public Optional<Output> output(Inquiry inquiry) {
        PanelSample sample = sample(inquiry);
        Trips trips = sample.trips;
        CellTastes tastes = CellTastes.of(sample, inquiry.parameters().get(trips.names()), inquiry.workers());
        int size = trips.cells + sample.effects.length;
        int[] heads = new int[size];
        int[] alternative = new int[size];
        double[] effect = new double[size];
        for (int cell = 0, at = 0; cell < trips.cells; cell++) {
            double[] own = tastes.effects(cell);
            for (int j = 0; j < own.length; j++) {
                if (own[j] != Double.NEGATIVE_INFINITY) {
                    heads[at] = trips.row(trips.starts[cell]);
                    alternative[at] = j;
                    effect[at++] = own[j];
                }
            }
        }
        List<Column> columns = new ArrayList<>(spec.cell().stream()
                .map(role -> trips.table.column(trips.column(role)).select(heads))
                .toList());
        columns.addAll(List.of(new Column.Labels(alternative, trips.alternatives), new Column.Reals(effect)));
        return Optional.of(new Output(
                keys.get("to"),
                new Table(
                        "effects",
                        Stream.concat(spec.cell().stream(), Stream.of("alternative", "effect"))
                                .toList(),
                        columns)));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What is the fixed effect of each cell and alternative?",
                TableSpec.of("file", "")
                        .column("file", "saved in", NONE)
                        .column("cells", "cells", NONE)
                        .column("effects", "estimated effects", NONE));
    }
}
