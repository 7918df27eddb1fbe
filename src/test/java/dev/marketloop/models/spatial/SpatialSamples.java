package dev.marketloop.models.spatial;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.stream.IntStream;

/** Studies and rows that the model's tests share. */
final class SpatialSamples {
    static final List<String> AGE = List.of("age");

    private SpatialSamples() {}

    static Study study(String... overrides) {
        return Fixtures.starter(new Spatial(), overrides);
    }

    static Estimate fit(String... overrides) {
        Study study = study(overrides);
        return Fixtures.fit(study, Fixtures.rows(study));
    }

    /** The tables with one cell of a first row changed. */
    static Data withCell(Data data, String name, String column, String text) {
        return Fixtures.changed(
                data,
                name,
                table -> table.with(
                        column,
                        new Column.Labels(
                                IntStream.range(0, table.rows()).toArray(),
                                IntStream.range(0, table.rows())
                                        .mapToObj(row -> row == 0
                                                ? text
                                                : table.column(column).text(row))
                                        .toList())));
    }

    /** The study's first question, at its parameters. */
    static Value solve(Study study, Data data) {
        return study.questions().get(0).answer(Fixtures.inquiry(study, data)).value();
    }
}
