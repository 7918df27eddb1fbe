package dev.marketloop.cli.command;

import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.cli.render.LogFile;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.runtime.Home;
import dev.marketloop.runtime.RunOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say where the log is. */
final class LogFlags {
    @Option(
            names = "--home",
            paramLabel = "DIR",
            description = "Where runs and log files are kept (default: $MARKETLOOP_HOME, else .marketloop).")
    private @Nullable Path home;

    @Option(names = "--kafka", paramLabel = "HOST:PORT", description = "Use this broker, and not the embedded one.")
    private @Nullable String kafka;

    @Option(names = "--kafka-config", paramLabel = "FILE", description = "Kafka client settings, as KEY=VALUE lines.")
    private @Nullable Path kafkaConfig;

    /** Checks the flags, opens the home, and sends the libraries' logs there. */
    RunOptions open() {
        Connection own = kafka == null && kafkaConfig == null ? null : Connection.external(kafka, kafkaConfig);
        RunOptions options = RunOptions.in(Home.folder(home)).broker(own);
        LogFile.use(options.home().logFile());
        return options;
    }

    CommandHints hints() {
        List<String> given = new ArrayList<>();
        Optional.ofNullable(home).ifPresent(folder -> given.addAll(List.of("--home", folder.toString())));
        Optional.ofNullable(kafka).ifPresent(address -> given.addAll(List.of("--kafka", address)));
        Optional.ofNullable(kafkaConfig).ifPresent(file -> given.addAll(List.of("--kafka-config", file.toString())));
        return new CommandHints(given);
    }
}
