package dev.marketloop.runtime;

import dev.marketloop.input.InputException;
import dev.marketloop.log.broker.PrivateFiles;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The folder that holds the embedded broker's data, each run's folder and the log files. */
public record Home(Path folder) {
    public static final String RUN_NAME = "[A-Za-z0-9][A-Za-z0-9._-]{0,79}";

    /** A run stops when less than this is left, which is more than a broker's segment and its indexes. */
    private static final long RESERVE_BYTES = 256L << 20;

    private static final Pattern OWN_ENTRY = Pattern.compile("kafka|runs|logs|kcat\\.conf|broker\\.\\w+");

    /** The one that was given, or else the user's usual one. */
    public static Path folder(@Nullable Path given) {
        String variable = System.getenv("MARKETLOOP_HOME");
        return given != null ? given : Path.of(variable == null || variable.isBlank() ? ".marketloop" : variable);
    }

    /** Makes the folder if need be, closes it to other users, and refuses one that cannot be written. */
    public static Home open(Path folder) {
        try {
            // A folder that also holds the user's own files keeps its rights, and only the parts below are closed.
            if (Stream.ofNullable(folder.toFile().list()).flatMap(Stream::of).allMatch(OWN_ENTRY.asMatchPredicate())) {
                PrivateFiles.folder(folder);
            }
            Files.delete(Files.createTempFile(PrivateFiles.folder(folder.resolve("logs")), "probe", null));
            PrivateFiles.folder(folder.resolve("runs"));
            if (Files.exists(folder.resolve("kafka"))) {
                PrivateFiles.folder(folder.resolve("kafka"));
            }
            return new Home(folder);
        } catch (IOException e) {
            String reason = e instanceof FileSystemException refusal && refusal.getReason() != null
                    ? refusal.getReason()
                    : e instanceof AccessDeniedException ? "permission denied" : "it is not a folder that can be made";
            throw new InputException(
                    folder.toString(),
                    "the home folder cannot be written (" + reason + ")",
                    "Pass a writable one with --home, or set MARKETLOOP_HOME");
        }
    }

    /** A name that no run could have gets a folder that never exists. */
    public RunFolder run(String name) {
        return new RunFolder(folder.resolve("runs").resolve(name.matches(RUN_NAME) ? name : "-"));
    }

    public List<String> liveRuns() {
        String[] names =
                Objects.requireNonNullElse(folder.resolve("runs").toFile().list(), new String[0]);
        return Stream.of(names)
                .filter(name -> run(name).contact().isPresent())
                .sorted()
                .toList();
    }

    public Path brokerFolder() {
        return folder.resolve("kafka");
    }

    public Path logFile() {
        return folder.resolve("logs").resolve("marketloop.log");
    }

    /** Whether the disk would be nearly full after {@code moreBytes}. */
    public boolean nearlyFull(long moreBytes) {
        return folder.toFile().getUsableSpace() < RESERVE_BYTES + moreBytes;
    }
}
