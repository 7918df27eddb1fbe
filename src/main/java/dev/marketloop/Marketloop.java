package dev.marketloop;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Model;
import dev.marketloop.runtime.Archive;
import dev.marketloop.runtime.Batch;
import dev.marketloop.runtime.Home;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Lobby;
import dev.marketloop.runtime.Remote;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.RunPlan;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Study;
import java.util.Collection;
import java.util.List;

/** What the commands can do. It is internal until it is documented as the Java API. */
public final class Marketloop {
    private Marketloop() {}

    public static String version() {
        return Resources.version();
    }

    /** A study file or a bundled scenario, with {@code KEY=VALUE} overrides. */
    public static Study load(String study, List<String> overrides) {
        return Study.load(study, overrides);
    }

    public static Result fit(Study study, int threads) {
        return Batch.fit(study, threads);
    }

    public static Result solve(Study study, int threads) {
        return Batch.solve(study, threads);
    }

    /** A run that is ready to {@link LiveRun#play play}. */
    public static LiveRun run(Study study, RunOptions options) {
        return LiveRun.of(RunPlan.of(study), options);
    }

    public static LiveRun replay(Replay replay, RunOptions options) {
        return LiveRun.replay(replay, options);
    }

    public static LiveRun resume(String run, List<String> overrides, RunOptions options) {
        return LiveRun.resume(run, overrides, options);
    }

    public static LiveRun stream(Study study, RunOptions options) {
        return LiveRun.stream(study, null, options);
    }

    public static LiveRun stream(Study study, String topic, RunOptions options) {
        return LiveRun.stream(study, topic, options);
    }

    public static Archive archive(RunOptions options) {
        return new Archive(options);
    }

    public static Lobby serve(RunOptions options) {
        return new Lobby(options);
    }

    /** Sends a control or an intervention to a live run, and returns what it said. */
    public static String steer(Home home, String run, String action, List<String> words) {
        return Remote.steer(home, run, action, words);
    }

    public static Collection<Model> models() {
        return Model.registered().values();
    }

    public static Model model(String name) {
        return Study.model(Setting.absent("MODEL", "").as(name));
    }
}
