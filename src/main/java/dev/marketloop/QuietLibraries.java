package dev.marketloop;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ConfiguratorRank;
import ch.qos.logback.classic.util.DefaultJoranConfigurator;
import ch.qos.logback.core.spi.ContextAwareBase;
import java.util.List;

/** Logback with no settings prints everything. This leaves our libraries out of that, and yields to any settings. */
@ConfiguratorRank(ConfiguratorRank.FALLBACK)
public final class QuietLibraries extends ContextAwareBase implements Configurator {
    private static final List<String> LOGGERS = List.of(
            "dev.marketloop",
            "akka",
            "kafka",
            "org.apache.kafka",
            "state.change.logger",
            "org.apache.avro",
            "org.apache.parquet",
            "io.micrometer",
            "reactor");

    /** For {@link java.util.ServiceLoader}. */
    public QuietLibraries() {}

    @Override
    public ExecutionStatus configure(LoggerContext loggers) {
        // Logback looks for its files only after every service has had its turn.
        DefaultJoranConfigurator files = new DefaultJoranConfigurator();
        files.setContext(loggers);
        if (files.configure(loggers) == ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY) {
            return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
        }
        LOGGERS.forEach(name -> loggers.getLogger(name).setLevel(Level.OFF));
        return ExecutionStatus.INVOKE_NEXT_IF_ANY;
    }
}
