package dev.marketloop.model.spatial;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Studies and rows that the model's tests share. */
final class SpatialSamples {
    static final List<String> AGE = List.of("age");

    private SpatialSamples() {}

    static Study study(String... overrides) {
        return Fixtures.starter(new Spatial(), overrides);
    }

    static Data rows(Study study) {
        return Fixtures.rows(Fixtures.play(study));
    }

    static Estimate fit(String... overrides) {
        Study study = study(overrides);
        return Fixtures.fit(study, rows(study));
    }

    /** The tables with one of them changed. */
    static Data changed(Data data, String name, UnaryOperator<Table> change) {
        return new Data(data.tables().stream()
                .map(table -> table.name().equals(name) ? change.apply(table) : table)
                .toList());
    }

    /** The tables with one cell of a first row changed. */
    static Data withCell(Data data, String name, String column, String text) {
        return changed(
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
        return study.questions()
                .get(0)
                .answer(new Question.Inquiry(
                        study.parameters(),
                        study.estimators().get(0).estimator(),
                        null,
                        Map.of(),
                        () -> data,
                        false,
                        Workers.ALONE,
                        Progress.NONE))
                .value();
    }
}
