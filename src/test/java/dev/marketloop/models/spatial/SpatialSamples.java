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

    /** A firm in the north whose customers mind distance, so that the south buys less than once a tick. */
    static Study thin(String... overrides) {
        return study(
                        "parameters.distance.retail=-1.5",
                        "parameters.distance.finance=-3",
                        "simulation.consumers=1500",
                        "simulation.ticks=32",
                        "simulation.own.sites={london: 1, frankfurt: 1, manchester: 4, berlin: 8, warsaw: 12}",
                        "simulation.rival={sites: {paris: 1, munich: 6}}")
                .with(List.of(overrides));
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
