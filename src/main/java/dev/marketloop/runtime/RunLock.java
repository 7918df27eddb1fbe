package dev.marketloop.runtime;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.Log;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.write.Lease;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The right to write a run, which one command holds at a time: a file lock in its home, and a lease on a broker that other homes share. Both end with the command, however that ends. */
public final class RunLock implements AutoCloseable {
    private static final int MOST_ATTEMPTS = 100;

    /** Closing any channel to a file drops all the process's locks on it, so a second one must never be opened. */
    private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

    /** A run that has just been made. */
    public record Made(RunLock runLock, Manifest manifest, RunWriter writer) {}

    private final Path file;
    private final FileChannel channel;
    private volatile @Nullable Lease lease;

    private RunLock(Path file, FileChannel channel) {
        this.file = file;
        this.channel = channel;
    }

    /** Locks an existing run, or refuses if it is live. */
    public static RunLock of(@Nullable Log log, Home home, String run) {
        return take(log, home.run(run), run)
                .orElseThrow(() -> new InputException(
                        "run " + Spelling.quote(run),
                        "it is still going",
                        "Stop it first, with 'marketloop intervene " + run
                                + " stop' in its home; 'replay' and 'tail' can follow it as it is"));
    }

    /** Makes a run under the name that the user gave, or else one from the model and the time. */
    public static Made newRun(Log log, RunOptions options, Study study, Function<String, Manifest> manifestOf) {
        String given = options.name();
        String stem = study.description().name() + "-"
                + DateTimeFormatter.ofPattern("yyyyMMdd-HHmmss", Locale.ROOT)
                        .format(LocalDateTime.now(ZoneId.systemDefault()));
        for (int attempt = 1; attempt <= (given == null ? MOST_ATTEMPTS : 1); attempt++) {
            Manifest manifest = manifestOf.apply(given != null ? given : attempt == 1 ? stem : stem + "-" + attempt);
            RunFolder folder = options.home().run(manifest.run());
            // The report may be that of a run on another broker.
            RunLock runLock = Files.exists(folder.report())
                    ? null
                    : take(log, folder, manifest.run()).orElse(null);
            Optional<RunWriter> writer = Optional.empty();
            try {
                writer = runLock == null
                        ? writer
                        : log.create(manifest, study.plan().start());
            } finally {
                if (runLock != null && writer.isEmpty()) {
                    runLock.close();
                }
            }
            if (runLock != null && writer.isPresent()) {
                return new Made(runLock, manifest, writer.get());
            }
        }
        throw new InputException(
                "--name " + Objects.requireNonNullElse(given, stem),
                "a run of this name is already in the log or the home (names that differ only in case, or in '.' and '_', count as one)",
                "Choose another name, go on with that run by 'resume', or remove it by 'runs delete'");
    }

    /** Present once another command has taken the run over. Nothing more may then be written, not even a stop. */
    public Optional<Failure> loss() {
        return Optional.ofNullable(lease).flatMap(Lease::loss);
    }

    private static Optional<RunLock> take(@Nullable Log log, RunFolder folder, String run) {
        Optional<RunLock> locked = lock(folder);
        if (locked.isEmpty() || log == null || !log.isShared()) {
            return locked;
        }
        RunLock runLock = locked.get();
        try {
            runLock.lease = log.lease(run).orElse(null);
        } finally {
            if (runLock.lease == null) {
                runLock.close();
            }
        }
        return locked.filter(held -> held.lease != null);
    }

    private static Optional<RunLock> lock(RunFolder folder) {
        try {
            Path file = Files.createDirectories(folder.folder())
                    .toRealPath()
                    .resolve(folder.lock().getFileName());
            if (!HELD.add(file)) {
                return Optional.empty();
            }
            FileChannel channel = null;
            boolean locked = false;
            try {
                channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
                locked = channel.tryLock() != null;
                return locked ? Optional.of(new RunLock(file, channel)) : Optional.empty();
            } finally {
                if (!locked) {
                    if (channel != null) {
                        channel.close();
                    }
                    HELD.remove(file);
                }
            }
        } catch (IOException e) {
            throw new Failure("the run's folder " + folder.folder() + " cannot be written (" + e + ").", e);
        }
    }

    @Override
    public void close() {
        if (!channel.isOpen()) {
            return;
        }
        Optional.ofNullable(lease).ifPresent(Lease::close);
        try {
            channel.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            HELD.remove(file);
        }
    }
}
