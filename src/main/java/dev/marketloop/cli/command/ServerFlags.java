package dev.marketloop.cli.command;

import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.observe.WebServer;
import dev.marketloop.runtime.RunOptions;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say where things are kept and served. */
final class ServerFlags {
    @Mixin
    private LogFlags log = new LogFlags();

    @Option(
            names = "--port",
            paramLabel = "N",
            description =
                    "The port of the page and /metrics (default: 9464, or a free one if that is busy; 0 for any).")
    private @Nullable Integer port;

    @Option(
            names = "--bind",
            paramLabel = "ADDRESS",
            description =
                    "The address to serve them on (default: 127.0.0.1). Anybody who can reach it can read /metrics.")
    private String bind = WebServer.LOOPBACK;

    RunOptions open(@Nullable String name, int threads) {
        RunOptions options = log.open()
                .servedAt(bind, port == null ? OptionalInt.empty() : OptionalInt.of(port))
                .threads(threads);
        return name == null ? options : options.named(name);
    }

    CommandHints hints() {
        return log.hints();
    }
}
