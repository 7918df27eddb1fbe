package dev.marketloop.runtime;

import dev.marketloop.log.broker.PrivateFiles;
import dev.marketloop.model.Failure;
import java.io.File;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.stream.Stream;

/** A run's own folder in the home: its report and, while it is live, how to reach it. */
public record RunFolder(Path folder) {
    public static final String COMPARISON = "compare.html";

    /** Where a live run listens, and the token that shows and steers it. */
    public record Contact(String address, String token) {
        public String page() {
            return address + "/?token=" + token;
        }
    }

    public Path report() {
        return folder.resolve("report.html");
    }

    public Path replayReport() {
        return folder.resolve("replay.html");
    }

    /** The report of its latest comparison with another run. The folder is made if it is not there. */
    public Path comparison() {
        boolean unused = folder.toFile().mkdirs();
        return folder.resolve(COMPARISON);
    }

    /** Empty unless the run's process is alive. */
    public Optional<Contact> contact() {
        return contact(live());
    }

    /** The replays of this run that are going on. */
    public List<Contact> replays() {
        return replayFiles().flatMap(file -> contact(file).stream()).toList();
    }

    private static Optional<Contact> contact(Path file) {
        Properties saved = new Properties();
        try (Reader text = Files.newBufferedReader(file)) {
            saved.load(text);
            // A killed run leaves its file behind, and its port and process id may have gone to another program.
            return ProcessHandle.of(Long.parseLong(saved.getProperty("pid", "")))
                    .filter(process ->
                            Math.abs(started(process) - Long.parseLong(saved.getProperty("started", ""))) < 5000)
                    .map(process -> new Contact(saved.getProperty("address", ""), saved.getProperty("token", "")));
        } catch (IOException | NumberFormatException e) {
            return Optional.empty();
        }
    }

    /** Leaves the contact for other commands, until the result is closed. */
    public AutoCloseable announce(Contact contact) {
        return announce(contact, live());
    }

    /** The same for a replay, of which there may be several at once. */
    public AutoCloseable announceReplay(Contact contact) {
        return announce(contact, folder.resolve("replay-" + UUID.randomUUID() + ".properties"));
    }

    private AutoCloseable announce(Contact contact, Path file) {
        try {
            Files.createDirectories(folder);
            ProcessHandle self = ProcessHandle.current();
            PrivateFiles.write(
                    file,
                    "format=1\naddress=" + contact.address() + "\ntoken=" + contact.token() + "\npid=" + self.pid()
                            + "\nstarted=" + started(self) + "\n");
        } catch (IOException e) {
            throw new Failure("the run's folder " + folder + " cannot be written (" + e + ").", e);
        }
        return () -> Files.deleteIfExists(file);
    }

    /** Removes what marketloop put here, and the folder if that leaves it empty. */
    public void delete() {
        Stream.concat(
                        replayFiles(),
                        Stream.of(report(), replayReport(), folder.resolve(COMPARISON), live(), lock(), folder))
                .forEach(file -> file.toFile().delete());
    }

    Path lock() {
        return folder.resolve("writer.lock");
    }

    private Path live() {
        return folder.resolve("live.properties");
    }

    private Stream<Path> replayFiles() {
        return Stream.ofNullable(folder.toFile().listFiles((parent, name) -> name.matches("replay-.*\\.properties")))
                .flatMap(Stream::of)
                .map(File::toPath)
                .sorted();
    }

    private static long started(ProcessHandle process) {
        return process.info().startInstant().map(Instant::toEpochMilli).orElse(0L);
    }
}
