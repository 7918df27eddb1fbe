package dev.marketloop.runtime.live;

import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.source.Forking;
import dev.marketloop.runtime.source.GameSource;
import dev.marketloop.runtime.source.ReplaySource;
import dev.marketloop.runtime.source.Resumption;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.runtime.source.StreamSource;
import dev.marketloop.study.Study;
import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes each kind of live run. Nothing starts until it is played. */
public final class LiveRunFactory {
    private LiveRunFactory() {}

    public static LiveRun of(RunPlan plan, RunOptions options) {
        return new LiveRun(new LiveSession(GameSource.fresh(plan, options), options));
    }

    /** {@code topic} is the one to listen on; null for the study's files or, if it has none, a topic of the run's own. */
    public static LiveRun stream(Study study, @Nullable String topic, RunOptions options) {
        return new LiveRun(new LiveSession(StreamSource.fresh(study, topic, options), options));
    }

    public static LiveRun pipe(Study study, InputStream lines, RunOptions options) {
        return new LiveRun(new LiveSession(StreamSource.piped(study, lines, options), options));
    }

    public static LiveRun replay(Replay replay, RunOptions options) {
        options.requireRuns(replay.run());
        return new LiveRun(new LiveSession(ReplaySource.of(replay, options), options));
    }

    public static LiveRun fork(String parent, int at, List<String> overrides, RunOptions options) {
        return new LiveRun(new LiveSession(Forking.source(parent, at, overrides, options), options));
    }

    /** The overrides may change the run's length and its pace. {@code piped} holds a stream's further lines, if any. */
    public static LiveRun resume(String run, List<String> overrides, @Nullable InputStream piped, RunOptions options) {
        Resumption.check(overrides);
        options.requireRuns(run);
        return new LiveRun(new LiveSession(Resumption.source(options, run, overrides, piped), options));
    }
}
