package dev.marketloop;

import dev.marketloop.files.GivenTables;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Model;
import dev.marketloop.model.Progress;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.runtime.Home;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.runtime.archive.HomeServer;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.runtime.live.ForkSite;
import dev.marketloop.runtime.live.LiveRunFactory;
import dev.marketloop.runtime.remote.RemoteControl;
import dev.marketloop.runtime.remote.Worker;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.study.Json;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Study;
import dev.marketloop.study.StudyKeys;
import java.io.InputStream;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Function;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** What the commands can do. Only the members marked stable are the Java API, which docs/api.md describes. */
@API(status = API.Status.STABLE)
public final class Marketloop {
    private static final int MOST_THREADS = 1024;

    private Marketloop() {}

    @API(status = API.Status.STABLE)
    public static String version() {
        return Resources.version();
    }

    /** A study file or a bundled scenario, with {@code KEY=VALUE} overrides. */
    @API(status = API.Status.STABLE)
    public static Study load(String study, String... overrides) {
        return load(study, List.of(overrides));
    }

    @API(status = API.Status.INTERNAL)
    public static Study load(String study, List<String> overrides) {
        return Study.load(study, overrides);
    }

    /** A study from the keys of a study file, as nested maps and lists. A map with no order of its own is read alphabetically. */
    @API(status = API.Status.STABLE)
    public static Study study(Map<String, ?> keys) {
        return StudyKeys.study(keys);
    }

    /** Estimates from the study's files on every core, and answers its questions. */
    @API(status = API.Status.STABLE)
    public static Result fit(Study study) {
        return fit(study, cores());
    }

    @API(status = API.Status.STABLE)
    public static Result fit(Study study, int threads) {
        return Batch.fit(study, checked(threads));
    }

    /** {@code progress} gives a listener for each step, by its name. */
    @API(status = API.Status.INTERNAL)
    public static Result fit(Study study, int threads, Function<String, Progress> progress) {
        return Batch.fit(study, checked(threads), progress);
    }

    /** Fits these tables in place of the study's files. A table maps each header to an array or a list. */
    @API(status = API.Status.STABLE)
    public static Result fit(Study study, Map<String, ? extends Map<String, ?>> tables) {
        return fit(study, tables, cores());
    }

    @API(status = API.Status.STABLE)
    public static Result fit(Study study, Map<String, ? extends Map<String, ?>> tables, int threads) {
        Study own = study.with(study.source().with("data", study.source().as(Map.<String, Setting>of())));
        return Batch.fit(own, () -> GivenTables.read(own, tables), checked(threads), step -> Progress.NONE);
    }

    /** Answers the study's questions at its parameters, on every core. */
    @API(status = API.Status.STABLE)
    public static Result solve(Study study) {
        return solve(study, cores());
    }

    @API(status = API.Status.STABLE)
    public static Result solve(Study study, int threads) {
        return Batch.solve(study, checked(threads));
    }

    @API(status = API.Status.INTERNAL)
    public static Result solve(Study study, int threads, Function<String, Progress> progress) {
        return Batch.solve(study, checked(threads), progress);
    }

    /** The result as {@code --json} prints it, answers included. */
    @API(status = API.Status.STABLE)
    public static String json(Result result) {
        return Json.pretty(result.toValue());
    }

    /** A run that begins when its estimates or its result are asked for. Close it afterwards. */
    @API(status = API.Status.STABLE)
    public static LiveRun run(Study study, RunOptions options) {
        checked(options.threads());
        return LiveRunFactory.of(RunPlan.of(study, options.cluster() != null), options);
    }

    /** Each sweep is {@code KEY=a,b,c}. */
    @API(status = API.Status.INTERNAL)
    public static MonteCarlo monteCarlo(Study study, int replications, List<String> sweeps, int threads) {
        return new MonteCarlo(study, replications, sweeps, checked(threads));
    }

    /** Estimates again from a run's log. */
    @API(status = API.Status.STABLE)
    public static LiveRun replay(Replay replay, RunOptions options) {
        checked(options.threads());
        return LiveRunFactory.replay(replay, options);
    }

    /** A new run from another's state after tick {@code at}, with {@code KEY=VALUE} overrides for the ticks that follow. */
    @API(status = API.Status.STABLE)
    public static LiveRun fork(String run, int at, RunOptions options, String... overrides) {
        checked(options.threads());
        return LiveRunFactory.fork(run, at, List.of(overrides), options);
    }

    /** Two runs side by side, in the answers {@code outcomes} and {@code estimates}, which {@link #json} gives. */
    @API(status = API.Status.STABLE)
    public static Result compare(String a, String b, RunOptions options) {
        try (Archive archive = archive(options)) {
            return archive.compare(a, b, OptionalInt.empty(), OptionalInt.empty())
                    .result();
        }
    }

    @API(status = API.Status.INTERNAL)
    public static LiveRun resume(String run, List<String> overrides, RunOptions options) {
        return LiveRunFactory.resume(run, overrides, null, options);
    }

    /** Goes on with a stream, from the JSON lines that a program prints. */
    @API(status = API.Status.INTERNAL)
    public static LiveRun resume(String run, List<String> overrides, InputStream lines, RunOptions options) {
        return LiveRunFactory.resume(run, overrides, lines, options);
    }

    @API(status = API.Status.INTERNAL)
    public static LiveRun stream(Study study, RunOptions options) {
        return LiveRunFactory.stream(study, null, options);
    }

    @API(status = API.Status.INTERNAL)
    public static LiveRun stream(Study study, String topic, RunOptions options) {
        return LiveRunFactory.stream(study, topic, options);
    }

    /** A stream of the JSON lines that a program prints. */
    @API(status = API.Status.INTERNAL)
    public static LiveRun pipe(Study study, InputStream lines, RunOptions options) {
        return LiveRunFactory.pipe(study, lines, options);
    }

    @API(status = API.Status.INTERNAL)
    public static Archive archive(RunOptions options) {
        return new Archive(options);
    }

    @API(status = API.Status.INTERNAL)
    public static HomeServer serve(RunOptions options, int brokerPort) {
        return new HomeServer(options, brokerPort, site -> new ForkSite(site, options.threads(cores())));
    }

    @API(status = API.Status.INTERNAL)
    public static Worker worker(RunOptions options) {
        return new Worker(options, MonteCarlo.host(options.threads()));
    }

    /** Sends a control or an intervention to a live run, and returns what it said. */
    @API(status = API.Status.INTERNAL)
    public static String steer(Home home, String run, String action, List<String> words) {
        return steer(home, run, action, words, null);
    }

    /** The same for an intervention in some {@code markets}, or in all if that is null. */
    @API(status = API.Status.INTERNAL)
    public static String steer(Home home, String run, String action, List<String> words, @Nullable String markets) {
        return RemoteControl.steer(home, run, action, words, markets);
    }

    @API(status = API.Status.INTERNAL)
    public static Collection<Model> models() {
        return Model.registered().values();
    }

    @API(status = API.Status.INTERNAL)
    public static Model model(String name) {
        return Study.model(Setting.absent("MODEL", "").as(name));
    }

    private static int cores() {
        return Runtime.getRuntime().availableProcessors();
    }

    private static int checked(int threads) {
        return Setting.absent("threads", "").as(Integer.toString(threads)).integer(1, MOST_THREADS);
    }
}
