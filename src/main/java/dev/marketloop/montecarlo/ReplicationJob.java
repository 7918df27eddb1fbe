package dev.marketloop.montecarlo;

import dev.marketloop.cluster.HostedRun;
import dev.marketloop.cluster.Job;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.remote.JobDescription;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A worker's side of {@code montecarlo}. It holds one point's study and tables at a time. */
final class ReplicationJob implements Job {
    private static final String START = "start ";
    private static final String SAMPLE = "sample ";

    private final Function<String, Data> documents;
    private final int threads;
    private @Nullable Point held;

    /** {@code room} admits as many replications at once as the heap holds. */
    private record Point(int number, Experiment experiment, Semaphore room) {}

    ReplicationJob(Function<String, Data> documents, int threads) {
        this.documents = documents;
        this.threads = threads;
    }

    static String document(int point) {
        return "point " + point;
    }

    /** The files go along, so that the workers need none. */
    static Data describe(Experiment experiment) {
        Study study = experiment.study();
        List<Table> tables = new ArrayList<>(
                JobDescription.withStudy(new Memo(), study).data().tables());
        Optional.ofNullable(study.plan().start())
                .ifPresent(start -> start.tables().forEach(table -> tables.add(renamed(table, START + table.name()))));
        if (experiment instanceof SampledExperiment sampled) {
            sampled.data().tables().forEach(table -> tables.add(renamed(table, SAMPLE + table.name())));
        }
        return new Data(tables);
    }

    /** A seed has at most 15 digits, which a double holds. */
    static Data question(int point, long seed) {
        return new Memo().put("point", point).put("seed", (double) seed).data();
    }

    @Override
    public HostedRun<?, ?, ?> run() {
        throw new IllegalStateException("replications have no markets of their own");
    }

    @Override
    public Task task(int index) {
        return (asked, progress) -> {
            Memo question = new Memo(asked);
            Point point = point((int) question.number("point"));
            point.room().acquireUninterruptibly();
            try {
                return Trial.toData(
                        point.experiment().replicate((long) question.number("seed"), Workers.ALONE, progress));
            } finally {
                point.room().release();
            }
        };
    }

    private synchronized Point point(int number) {
        if (held == null || held.number() != number) {
            Data document = documents.apply(document(number));
            Study study = JobDescription.study(new Memo(document));
            study = study.plan().startsFromData() ? study.startingFrom(part(document, START)) : study;
            Experiment experiment = Experiment.of(study, () -> part(document, SAMPLE));
            held = new Point(number, experiment, new Semaphore(MonteCarlo.atOnce(experiment, threads, 0)));
        }
        return held;
    }

    private static Data part(Data document, String prefix) {
        return new Data(document.tables().stream()
                .filter(table -> table.name().startsWith(prefix))
                .map(table -> renamed(table, table.name().substring(prefix.length())))
                .toList());
    }

    private static Table renamed(Table table, String name) {
        return new Table(name, table.names(), table.columns());
    }
}
