package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.cli.render.LiveFrame;
import dev.marketloop.cli.render.MonteCarloText;
import dev.marketloop.cluster.ClusterOptions;
import dev.marketloop.input.InputException;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.montecarlo.MonteCarloResult;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "montecarlo",
        description = "Simulate and fit a study many times, for each estimator's bias, spread, RMSE and coverage.")
final class MonteCarloCommand implements Callable<Integer>, MonteCarlo.Listener {
    private static final long NANOS_BETWEEN_LINES = 5_000_000_000L;

    @Parameters(paramLabel = "STUDY", description = "A study file, or a bundled scenario.")
    private String study = "";

    @Option(
            names = "--replications",
            paramLabel = "N",
            description = "How many times, at each point of a sweep (default: 100).")
    private int replications = 100;

    @Option(
            names = "--sweep",
            paramLabel = "KEY=A,B,C",
            description = "Repeat it at each of these values of a key. Several make a grid.")
    private List<String> sweeps = new ArrayList<>();

    @Mixin
    private StudyFlags flags = new StudyFlags();

    @Mixin
    private ClusterFlags cluster = new ClusterFlags();

    private long started;
    private long spoke;
    private long finished;

    @Override
    public Integer call() {
        if (!List.of("table", "json", "csv").contains(flags.format())) {
            throw new InputException(
                    "--format " + flags.format(), "montecarlo does not print it", "Use table, json or csv");
        }
        Optional<ClusterOptions> joined = cluster.ofCommand();
        Study loaded = flags.loadWithoutAnswers(study, true);
        MonteCarlo monteCarlo = Marketloop.monteCarlo(loaded, replications, sweeps, flags.threads());
        SignalHandler.onInterrupt(monteCarlo::stop);
        started = System.nanoTime();
        spoke = started;
        finished = started;
        MonteCarloResult result = joined.isPresent()
                ? monteCarlo.run(this, joined.get(), flags.open(), flags.err()::println)
                : monteCarlo.run(this);

        List<String> run = new ArrayList<>(List.of("run", study));
        flags.overrides().forEach(override -> run.addAll(List.of("--set", override)));
        flags.out()
                .println(
                        switch (flags.format()) {
                            case "json" -> Json.pretty(result.toValue());
                            case "csv" -> MonteCarloText.csv(result);
                            default -> MonteCarloText.table(result, run);
                        });
        flags.out().flush();
        MonteCarloText.faults(result, !flags.format().equals("table")).forEach(flags.err()::println);
        flags.report()
                .ifPresent(file -> result.saveReport(file, loaded, CommandHints.monteCarlo(replications, sweeps)));
        flags.err()
                .println(flags.report()
                        .map(file -> "Report: " + file)
                        .orElse("For plots, add --report montecarlo.html"));
        return result.exitCode();
    }

    @Override
    public void waiting(long replication, long total, double share) {
        long now = System.nanoTime();
        if (now - Math.max(spoke, finished) >= NANOS_BETWEEN_LINES) {
            spoke = now;
            flags.err()
                    .printf(
                            Locale.ROOT,
                            "replication %,d of %,d, its fit at %s%n",
                            replication,
                            total,
                            LiveFrame.percent(share));
        }
    }

    @Override
    public void done(long done, long total) {
        long now = System.nanoTime();
        finished = now;
        if (done < total && (done == 1 || now - spoke >= NANOS_BETWEEN_LINES)) {
            spoke = now;
            // The first replication is no guide, as Java is still warming up.
            flags.err()
                    .printf(
                            Locale.ROOT,
                            "%,d of %,d replications%s%n",
                            done,
                            total,
                            done == 1
                                    ? ". Ctrl-C stops, and gives those done."
                                    : String.format(
                                            Locale.ROOT,
                                            ", about %,.0f s to go",
                                            Math.ceil((double) (now - started)
                                                    / 1e9
                                                    / (double) done
                                                    * (double) (total - done))));
        }
    }
}
