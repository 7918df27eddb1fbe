package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.study.Json;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags of the commands that only look at the log. */
final class ArchiveFlags {
    @Spec(Spec.Target.MIXEE)
    private @Nullable CommandSpec command;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Mixin
    private LogFlags log = new LogFlags();

    /** Does the work, and then lets any command that has joined this one's broker finish. */
    int with(ToIntFunction<Archive> work) {
        try (Archive archive =
                Marketloop.archive(log.open().threads(Runtime.getRuntime().availableProcessors()))) {
            try {
                return work.applyAsInt(archive);
            } finally {
                out().flush();
                archive.skippedRecords().forEach(err()::println);
                archive.awaitGuests(() -> err().println(ForegroundRun.WAITING), ForegroundRun.interruptedFromNow());
            }
        }
    }

    void print(Value value, String text) {
        out().println(json ? Json.pretty(value) : text);
    }

    PrintWriter out() {
        return Objects.requireNonNull(command).commandLine().getOut();
    }

    PrintWriter err() {
        return Objects.requireNonNull(command).commandLine().getErr();
    }
}
