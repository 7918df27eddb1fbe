package dev.marketloop.runtime.batch;

import dev.marketloop.estimation.LastTicks;
import dev.marketloop.files.DataFiles;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Specification;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Gives a study with {@code simulation.start: data} the last tick of its files. */
public final class StartingData {
    private StartingData() {}

    /** The study with its start. The files are read only if it asks for one and has none yet. */
    public static Study attach(Study study) {
        if (!lacksStart(study)) {
            return study;
        }
        if (study.files().isEmpty()) {
            throw study.plan()
                    .setting()
                    .get("start")
                    .refuse("the study has no 'data' to start from", "Name the files under 'data:', or remove 'start'");
        }
        return attach(study, DataFiles.read(study));
    }

    /** The same, for a caller that has read the files. */
    public static Study attach(Study study, Data files) {
        if (!lacksStart(study)) {
            return study;
        }
        Data data = study.estimators().get(0).fitter().prepared(files);
        Data last = LastTicks.of(data, 1, study.description());
        Set<String> absent = markets(data);
        absent.removeAll(markets(last));
        Column names = new Column.Labels(IntStream.range(0, absent.size()).toArray(), List.copyOf(absent));
        Data summary =
                study.specification() instanceof Specification.UsesFit own ? Data.of(own.summary(data)) : Data.of();
        return study.withLevels(study.estimators().get(0).fitter().levelsIn(files))
                .startingFrom(Data.stack(List.of(
                        last, summary, Data.of(new Table(Plan.LEFT_OUT, List.of(Table.MARKET), List.of(names))))));
    }

    private static boolean lacksStart(Study study) {
        return study.plan().startsFromData() && study.plan().start() == null;
    }

    private static Set<String> markets(Data data) {
        Ids ids = new Ids();
        data.tables().forEach(table -> ids.code(table.column(Table.MARKET)));
        return new LinkedHashSet<>(ids.labels());
    }
}
