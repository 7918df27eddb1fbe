package dev.marketloop.cli.render;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.FileAppender;
import dev.marketloop.Marketloop;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends the libraries' logs to a file, and keeps them off the screen. */
public final class LogFile {
    /** A file beyond this size is set aside when the next command starts. */
    private static final long MOST_BYTES = 10 << 20;

    private LogFile() {}

    public static void use(Path file) {
        if (file.toFile().length() > MOST_BYTES) {
            boolean unused = file.toFile()
                    .renameTo(file.resolveSibling(file.getFileName() + ".1").toFile());
        }
        // The broker touches Log4j only to offer its levels to an administrator, and would load 500 classes for that.
        System.setProperty("log4j2.loggerContextFactory", "org.apache.logging.log4j.simple.SimpleLoggerContextFactory");
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.reset();
        PatternLayoutEncoder encoder = new PatternLayoutEncoder();
        encoder.setContext(context);
        encoder.setPattern("%date %-5level [%thread] %logger: %message%n");
        encoder.start();
        FileAppender<ILoggingEvent> appender = new FileAppender<>();
        appender.setContext(context);
        appender.setFile(file.toString());
        appender.setEncoder(encoder);
        appender.start();
        var root = context.getLogger(Logger.ROOT_LOGGER_NAME);
        root.setLevel(Level.toLevel(System.getenv("MARKETLOOP_LOG_LEVEL"), Level.WARN));
        root.addAppender(appender);
        context.getLogger("dev.marketloop").setLevel(Level.INFO);
        LoggerFactory.getLogger(LogFile.class)
                .info("marketloop {} on Java {}", Marketloop.version(), Runtime.version());
    }
}
