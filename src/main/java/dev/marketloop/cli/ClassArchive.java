package dev.marketloop.cli;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/** Makes an archive for class-data sharing, for the launcher: the classes that a {@link Rehearsal} loads. */
final class ClassArchive {
    /** An archive suits only a JVM that agrees with it on these, and the heap's size decides the first. */
    private static final List<String> LAYOUT =
            List.of("UseCompressedOops", "UseCompressedClassPointers", "UseCompactObjectHeaders");

    private static final Duration KEPT = Duration.ofDays(30);
    private static final int PATIENCE_MINUTES = 10;

    private ClassArchive() {}

    /** Takes the kind, the link by which the launcher seeks the archive, and whether to "wait" for another maker. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        String kind = arguments[0];
        Path link = Path.of(arguments[1]).toAbsolutePath();
        Path lock = link.resolveSibling(kind + ".lock");
        try (FileChannel turn = FileChannel.open(lock, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            if ((arguments[2].equals("wait") ? turn.lock() : turn.tryLock()) == null || isMade(link)) {
                return;
            }
            Files.deleteIfExists(link);
            try {
                prune(Objects.requireNonNull(link.getParent()), kind);
                Files.createSymbolicLink(link, make(kind, link).getFileName());
            } catch (IOException | UnsupportedOperationException e) {
                // An empty file keeps the launcher from trying again at every command.
                Files.write(link, new byte[0]);
                System.err.println("marketloop: " + e.getMessage());
                System.exit(1);
            }
        }
    }

    /** Heap sizes that lay objects out alike share one archive. It appears whole or not at all. */
    private static Path make(String kind, Path link) throws IOException, InterruptedException {
        Path jar = Path.of(System.getProperty("java.class.path"));
        List<String> layout = LAYOUT.stream().flatMap(ClassArchive::flag).toList();
        List<Object> suits = List.of(
                System.getProperty("java.home"),
                Runtime.version(),
                jar,
                Files.size(jar),
                Files.getLastModifiedTime(jar),
                layout);
        UUID name = UUID.nameUUIDFromBytes(suits.toString().getBytes(StandardCharsets.UTF_8));
        Path archive = link.resolveSibling(kind + "-" + name + ".jsa");
        if (isMade(archive)) {
            return archive;
        }
        Path part = link.resolveSibling(kind + ".part");
        Path scratch = Files.createTempDirectory("marketloop-rehearsal");
        try {
            Path list = scratch.resolve("classes");
            java(
                    scratch,
                    layout,
                    "-XX:DumpLoadedClassList=" + list,
                    "-cp",
                    jar,
                    Rehearsal.class.getName(),
                    kind,
                    scratch);
            // Java 17 shares nothing from a jar whose real path a URL must escape, as it does a space.
            // So the archive names a link, which leads to a plain copy for now, and then to the jar itself.
            Path real = jar.toRealPath();
            boolean plain = real.toString().matches("[\\w/.-]+");
            Path alias = link.resolveSibling(kind + "-" + name + ".jar");
            if (!plain) {
                point(alias, Files.copy(real, scratch.resolve("copy.jar"), StandardCopyOption.COPY_ATTRIBUTES));
            }
            java(
                    scratch,
                    layout,
                    "-Xshare:dump",
                    "-XX:SharedClassListFile=" + list,
                    "-XX:SharedArchiveFile=" + part,
                    "-cp",
                    plain ? jar : alias);
            if (!plain) {
                point(alias, real);
            }
            // Java would crash on an archive that a power cut had left half written.
            try (FileChannel written = FileChannel.open(part)) {
                written.force(true);
            }
            return Files.move(part, archive, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(part);
            PathUtils.deleteDirectory(scratch);
        }
    }

    private static void point(Path link, Path target) throws IOException {
        Files.deleteIfExists(link);
        Files.createSymbolicLink(link, target);
    }

    private static Stream<String> flag(String name) {
        try {
            String value = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .getVMOption(name)
                    .getValue();
            return Stream.of("-XX:" + (Boolean.parseBoolean(value) ? "+" : "-") + name);
        } catch (IllegalArgumentException unknownToThisJava) {
            return Stream.empty();
        }
    }

    private static void java(Path scratch, List<String> layout, Object... arguments)
            throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseParallelGC",
                "-XX:TieredStopAtLevel=1",
                "-Xmx1g"));
        command.addAll(layout);
        Stream.of(arguments).map(Object::toString).forEach(command::add);
        Path said = scratch.resolve("output");
        // The user's folder may be deleted meanwhile, and Java cannot start in one that is gone.
        Process process = new ProcessBuilder(command)
                .directory(scratch.toFile())
                .redirectErrorStream(true)
                .redirectOutput(said.toFile())
                .start();
        if (!process.waitFor(PATIENCE_MINUTES, TimeUnit.MINUTES) || process.exitValue() != 0) {
            process.destroyForcibly().waitFor();
            String text = new String(Files.readAllBytes(said), StandardCharsets.UTF_8);
            throw new IOException(
                    String.join(" ", command) + " failed:\n" + text.substring(Math.max(0, text.length() - 1000)));
        }
    }

    private static boolean isMade(Path file) {
        return file.toFile().length() > 0;
    }

    /** Those of an earlier jar or Java would pile up. One that is still wanted is made again. */
    private static void prune(Path folder, String kind) throws IOException {
        try (var files = Files.newDirectoryStream(folder, kind + "-*")) {
            for (Path file : files) {
                Instant made = Files.getLastModifiedTime(file, LinkOption.NOFOLLOW_LINKS)
                        .toInstant();
                if (made.isBefore(Instant.now().minus(KEPT))) {
                    Files.deleteIfExists(file);
                }
            }
        }
    }
}
